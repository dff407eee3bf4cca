// The accounts that the suite signed in with, and the places that still count on them.
import type { Node } from '@babel/types';
import { listSources, readText } from '../../editing/project-files';
import { isFunction, lineOf, nameOf, type Tree } from '../../editing/tree';
import { follow } from './definitions';
import { importsIn } from './imports';
import { testsIn } from './sign-ins';
import type { Place, Sources } from './sources';
import { credentialsOf, isSignInStep, type Step, stepsOf } from './steps';

const MADE_UP = /Date\.now|random|faker|uuid|nanoid|unique|generate|workerIndex|parallelIndex/i;
const SEED = /seed|\.sql$|global.?(setup|teardown)|(^|\/)(db|database|prisma|fixtures)\/.*\.(json|ya?ml|csv)$/i;
const TEXT = /\.([cm]?[jt]sx?|json|ya?ml|sql|csv|sh|py|rb|php|go|java|kt|cs|exs?)$/;

/** The names that these steps sign in with, and the variables of the environment that hold them. */
export function usernamesOf(sources: Sources, steps: Step[]): string[] {
  const usernames = credentialsOf(steps).filter(({ field }) => field === 'username');
  return usernames.flatMap((place) => valuesOf(sources, place));
}

/** The sign-ins that a file's tests and `after` hooks make, except those of a user that they have just made up. */
export function ownSignIns(sources: Sources, tree: Tree, isGlobal = false): Node[] {
  const hooks = tree.all('CallExpression').filter(({ callee }) => /^after(Each|All)$/.test(nameOf(callee)));
  const isMadeUp = (place: Place) => {
    const value = follow(sources, place);
    // A parameter says nothing. What is passed for it is among the credentials too.
    const isNamed = (one: Node) => isFunction(one) && one.params.some((param) => nameOf(param) === nameOf(value.node));
    return value.node.type === 'Identifier' && value.tree.ancestorsOf(value.node).some(isNamed)
      ? []
      : MADE_UP.test(value.tree.textOf(value.node));
  };
  return (isGlobal ? [tree.program] : [...testsIn(tree, tree.program), ...hooks]).flatMap((node) => {
    const steps = stepsOf(sources, { tree, node });
    const usernames = credentialsOf(steps).filter(({ field }) => field === 'username');
    const madeUp = usernames.flatMap(isMadeUp);
    if (madeUp.length > 0 && madeUp.every(Boolean)) return [];
    return steps.find(isSignInStep)?.site ?? [];
  });
}

/** Where a file writes out one of the names, or imports it. */
export function namesOfUsers(sources: Sources, tree: Tree, usernames: string[]): Node[] {
  if (usernames.length === 0) return [];
  const imported = importsIn(tree).flatMap(({ statement }) =>
    tree.all('Identifier', statement).map(({ name }) => name),
  );
  const isInImport = (node: Node) =>
    importsIn(tree).some(({ statement }) => tree.ancestorsOf(node).includes(statement));
  const references = [...tree.all('Identifier'), ...tree.all('MemberExpression')].filter((node) => {
    const [root] = tree.textOf(node).split(/\W/);
    return (root === 'process' || imported.includes(root)) && tree.parentOf(node)?.type !== 'MemberExpression';
  });
  const strings = tree.all('StringLiteral').filter((node) => nameOf(tree.parentOf(node)) !== 'role');
  return [...strings, ...references].filter(
    (node) => valuesOf(sources, { tree, node }).some((value) => isAmong(value, usernames)) && !isInImport(node),
  );
}

/** The lines of seeds that name one of the accounts. `setUps` are the files of set-up projects that have no user. */
export function seedsOf(sources: Sources, usernames: string[], setUps: string[]): { name: string; line: number }[] {
  const seeds = listSources(sources.folder, TEXT).filter((name) => SEED.test(name) || setUps.includes(name));
  return seeds.flatMap((name) => {
    const tree = sources.names.includes(name) ? sources.get(name) : undefined;
    if (tree) return namesOfUsers(sources, tree, usernames).map((node) => ({ name, line: lineOf(node) }));
    const names = usernames.map((one) => one.replace('process.env.', ''));
    const lines = readText(sources.folder, name).split('\n');
    return lines.flatMap((text, at) =>
      text.split(/[^\w.@+-]/).some((word) => names.includes(word)) ? { name, line: at + 1 } : [],
    );
  });
}

/** Of `process.env.USER ?? 'ana'`, both count. */
function valuesOf(sources: Sources, place: Place): string[] {
  const { tree, node } = follow(sources, place);
  if (node.type === 'LogicalExpression')
    return [node.left, node.right].flatMap((one) => valuesOf(sources, { tree, node: one }));
  if (node.type === 'StringLiteral') return node.value ? [node.value] : [];
  return /^process\.env\.\w+/.exec(tree.textOf(node))?.slice(0, 1) ?? [];
}

/** A name such as "admin" is also a word, so it counts only as a whole string. */
function isAmong(text: string, usernames: string[]): boolean {
  return usernames.some((name) => (/^([a-z]+|process\.env\.\w+)$/i.test(name) ? text === name : text.includes(name)));
}
