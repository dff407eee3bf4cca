// A suite that resets the whole database before its tests. A user for each worker cannot keep those apart.
import type { Node } from '@babel/types';
import { firstOf } from '../../../errors/messages';
import { isFunction, lineOf, nameOf, type Tree } from '../../editing/tree';
import { section } from '../next-steps';
import { findSettings } from './config';
import { type Suite, suiteFiles } from './convert';
import { follow } from './definitions';
import { extensionsIn } from './sign-ins';
import { type Place, Sources } from './sources';
import { type Step, stepsOf } from './steps';

const MOST_PLACES = 5;
const EMPTIES = '(reset|restore|truncate|wipe|reseed|flush|purge|clear|clean( ?up)?|drop)';
const ALL_DATA = '(db|database|tables|sqlite|postgres|mysql|mongo|all data)';
const RESETS = [
  new RegExp(`\\b${EMPTIES} (the |all |test |e ?2 ?e )*${ALL_DATA}\\b|\\b${ALL_DATA} ${EMPTIES}\\b`),
  /\btruncate (table|.* cascade)\b|\bmigrate (reset|fresh)\b|\b(test|testing|e ?2 ?e) reset$/,
];

/** The `before` hooks and the fixtures of a file that reset the database. */
export function resetsIn(sources: Sources, tree: Tree): Node[] {
  const resets = (node: Node) => {
    const body = follow(sources, { tree, node });
    return hasResetQuery(body) || stepsOf(sources, body).some(isReset);
  };
  const hooks = tree.all('CallExpression').filter(({ callee }) => /^before(Each|All)$/.test(nameOf(callee)));
  const fixtures = extensionsIn(tree).flatMap(({ properties }) => properties);
  return [...hooks.filter((hook) => hook.arguments.some(resets)), ...fixtures.filter(resets)];
}

/** Throws if most specs do it. One that does is only listed, since a lock can make it run alone. */
export function refuseResets(suite: Suite, manualPage: string): void {
  const sources = new Sources(suite.folder, suite.names);
  const config = findSettings(sources, suite.configName);
  if (!config) return;
  const specs = new Set(config.projects.flatMap(({ files, isHelper }) => (isHelper ? [] : files)));
  const setUps = config.projects.flatMap(({ files }) => files.filter((name) => !specs.has(name)));
  const trees = suiteFiles(sources, config).flatMap((name) => (setUps.includes(name) ? [] : (sources.get(name) ?? [])));
  const resets = trees.flatMap((tree) =>
    resetsIn(sources, tree)
      .slice(0, 1)
      .map((node) => ({ tree, line: lineOf(node) })),
  );
  const isInFixtures = resets.some(({ tree }) => !specs.has(tree.name));
  if (!isInFixtures && 2 * resets.length < Math.max(specs.size, 1)) return;
  const places = resets.map(({ tree, line }) => `${tree.name}:${line}`);
  throw new Error(
    [
      section('Nothing was written. The tests seem to reset the whole database:', firstOf(places, MOST_PLACES)),
      "That would also wipe what other workers' tests are using, so a user for each worker cannot help.",
      `Run this command with --server-per-worker in place of --convert. See ${manualPage}`,
      "If these reset only one user's data, or you will take them out, add --force.",
    ].join('\n'),
  );
}

/** By the words of the function's name, or of an address, a query or a command that it is given. */
function isReset({ tree, node, name, target }: Step): boolean {
  const { callee, arguments: given } = node;
  if (/^(getBy|locator$|to[A-Z]|log$)/.test(name)) return false;
  if (name === 'deleteMany') return given.every((one) => tree.textOf(one) === '{}');
  const owner = callee.type === 'MemberExpression' ? nameOf(callee.object) : '';
  const texts = given.slice(0, 1).flatMap((one) => (isFunction(one) ? [] : tree.textOf(one)));
  return [`${owner} ${name}`, ...texts].some(saysReset) || (target !== undefined && hasResetQuery(target));
}

/** As in sql`TRUNCATE users`, which is no call. */
function hasResetQuery({ tree, node }: Place): boolean {
  return tree.all('TaggedTemplateExpression', node).some(({ quasi }) => saysReset(tree.textOf(quasi)));
}

const saysReset = (code: string) => RESETS.some((pattern) => pattern.test(wordsOf(code)));

function wordsOf(code: string): string {
  return code
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/[^a-z\d]+/gi, ' ')
    .trim()
    .toLowerCase();
}
