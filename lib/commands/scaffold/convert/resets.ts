// A suite that resets the whole database for its tests. A user for each worker cannot keep those apart.
import type { Node } from '@babel/types';
import { firstOf } from '../../../errors/messages';
import { contains, isFunction, lineOf, nameOf, type Tree } from '../../editing/tree';
import { section } from '../lists';
import { findSettings } from './config';
import { type Suite, suiteFiles } from './convert';
import { follow } from './definitions';
import { extensionsIn, testsIn } from './sign-ins';
import { type Place, Sources } from './sources';
import { type Step, stepsOf } from './steps';

const MOST_PLACES = 5;
const EMPTIES = '(reset|restore|truncate|wipe|reseed|flush|purge|clear|clean( ?up)?|drop)';
const ALL_DATA = '(db|database|tables|sqlite|postgres|mysql|mongo|all data)';
const RESETS = [
  new RegExp(`\\b${EMPTIES} (the |all |test |e ?2 ?e )*${ALL_DATA}\\b|\\b${ALL_DATA} ${EMPTIES}\\b`),
  /\btruncate (table|.* cascade)\b|\bmigrate (reset|fresh)\b|\b(api|test|testing|e ?2 ?e) reset$|\b(pg restore|mongorestore)\b/,
];

/** The hooks, tests and fixtures of a file that reset the database. */
export function resetsIn(sources: Sources, tree: Tree): Node[] {
  const resets = (node: Node) => {
    const body = follow(sources, { tree, node });
    return hasResetQuery(body) || stepsOf(sources, body).some(isReset);
  };
  const hooks = tree.all('CallExpression').filter(({ callee }) => /^(before|after)(Each|All)$/.test(nameOf(callee)));
  const inHooks = hooks.filter((hook) => hook.arguments.some(resets));
  const tests = testsIn(tree, tree.program).filter((test) => !hooks.some((hook) => contains(hook, test)));
  const fixtures = extensionsIn(tree).flatMap(({ properties }) => properties);
  return [...inHooks, ...[...fixtures, ...tests].filter(resets)];
}

/** Throws if most specs do it. One that does is only listed, since a lock can make it run alone. */
export function refuseResets(suite: Suite, manualPage: string): void {
  const sources = new Sources(suite.folder, suite.names);
  const config = findSettings(sources, suite.configName);
  if (!config) return;
  const specs = new Set(config.projects.flatMap(({ files, isHelper }) => (isHelper ? [] : files)));
  const setUps = config.projects.flatMap(({ files }) => files.filter((name) => !specs.has(name)));
  const trees = suiteFiles(sources, config).flatMap((name) => (setUps.includes(name) ? [] : (sources.get(name) ?? [])));
  const resets = trees.flatMap((tree) => resetsIn(sources, tree).map((node) => ({ tree, node })));
  const reached = trees.filter((tree) => specs.has(tree.name) && resets.some((reset) => runsFor(reset, tree, specs)));
  if (2 * reached.length < Math.max(specs.size, 1)) return;
  const places = resets.map(({ tree, node }) => `${tree.name}:${lineOf(node)}`);
  throw new Error(
    [
      section('Nothing was written. The tests seem to reset the whole database:', firstOf(places, MOST_PLACES)),
      "That would also wipe what other workers' tests are using, so a user for each worker cannot help.",
      `Run this command with --server-per-worker in place of --convert. See ${manualPage}`,
      "If these reset only one user's data, or you will take them out, add --force.",
    ].join('\n'),
  );
}

/** A fixture runs only if it is automatic or asked for. A hook outside the specs is taken to be shared by all. */
function runsFor({ tree, node }: Place, spec: Tree, specs: Set<string>): boolean {
  if (node.type !== 'ObjectProperty' && node.type !== 'ObjectMethod') return tree === spec || !specs.has(tree.name);
  const asked = spec.all('ObjectPattern').flatMap(({ properties }) => properties.map(nameOf));
  return /\bauto: *true/.test(tree.textOf(node)) || asked.includes(nameOf(node));
}

/** By the words of the function's name, or of an address, a query or a command that it is given. */
function isReset({ tree, node, name, target }: Step): boolean {
  const { callee, arguments: given } = node;
  if (/^(getBy|to[A-Z]|(locator|log|click|step)$)/.test(name)) return false;
  if (name === 'deleteMany') return given.every((one) => tree.textOf(one) === '{}');
  if (/^(copyFile|cp)(Sync)?$/.test(name)) return /\.(db|sqlite3?)\b/.test(tree.textOf(given.at(1) ?? callee));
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
