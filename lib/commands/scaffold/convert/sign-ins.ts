// The code that signs in and saves a state: tests of a setup project, a global set-up, and `storageState` fixtures.
import type { Node, ObjectExpression } from '@babel/types';
import { isFunction, nameOf, type Property, propertyOf, type Tree, valueOf } from '../../editing/tree';
import { type Config, listOf } from './config';
import { follow } from './definitions';
import { pathOf } from './paths';
import type { Place, Sources } from './sources';
import { getsSession, savedBy, type Step, stepsOf } from './steps';

export type SignIn = {
  tree: Tree;
  /** The functions that sign in, each with its steps. */
  bodies: { node: Node; steps: Step[] }[];
  /** The paths that it writes, which may have unknown parts. */
  saves: string[];
};

/** A statement at the top of a setup file, in which every test signs in. */
export type SetupSignIn = SignIn & { statement: Node };
/** The `storageState` fixture, and after it those that it gets the state from. */
export type FixtureSignIn = SignIn & { object: ObjectExpression; fixtures: Property[] };

/** A fixture that asks for any other, such as an option of the project's, may sign in as different users. */
const BUILT_IN = ['baseURL', 'browser', 'browserName', 'contextOptions', 'playwright'];

export function setupSignIns(sources: Sources, { projects }: Config): SetupSignIn[] {
  const needed = projects.filter(({ name }) => projects.some(({ dependencies }) => dependencies.includes(name)));
  const trees = [...new Set(needed.flatMap(({ files }) => files))].flatMap((name) => sources.get(name) ?? []);
  return trees.flatMap((tree) =>
    tree.program.body.flatMap((statement) => {
      const tests = testsIn(tree, statement);
      const isAllSignIns = tests.length > 0 && tests.every((test) => signInOf(sources, tree, [test]));
      const signIn = isAllSignIns && signInOf(sources, tree, tests);
      return signIn ? { ...signIn, statement } : [];
    }),
  );
}

export function globalSignIns(sources: Sources, config: Config): SignIn[] {
  return globalFiles(sources, config, 'globalSetup').flatMap((file) => signInOf(sources, file, [file.program]) ?? []);
}

export function globalFiles(sources: Sources, config: Config, key: 'globalSetup' | 'globalTeardown'): Tree[] {
  return listOf(sources, config, key).flatMap(({ tree, node }) => {
    const name = tree.all('StringLiteral', node).at(-1)?.value;
    return (name && sources.imported(tree, name.replace(/^(?!\.)/, './'))) || [];
  });
}

export function fixtureSignIns(sources: Sources, tree: Tree): FixtureSignIn[] {
  return extensionsIn(tree).flatMap((object) => {
    const state = propertyOf(object, 'storageState');
    if (!state) return [];
    const functionOf = (fixture: Property) => fixtureFunction(sources, { tree, node: fixture });
    const fromOwn = needsOf(functionOf(state)).flatMap((name) => propertyOf(object, name) ?? []);
    const fixtures = [state, ...fromOwn.filter((fixture) => fixture !== state)];
    const functions = fixtures.map(functionOf);
    const known = [...BUILT_IN, ...fixtures.slice(1).map(nameOf)];
    const isPlain = functions.every((one) => one.tree === tree && isFunction(one.node));
    if (!isPlain || !functions.flatMap(needsOf).every((name) => known.includes(name))) return [];
    const bodies = functions.map(({ node }) => node);
    const isOnlyForState = fixtures.slice(1).every((one) => tree.mentionsOf(nameOf(one)).every(isIn(tree, state)));
    const signIn = isOnlyForState && signInOf(sources, tree, bodies);
    return signIn ? { ...signIn, object, fixtures } : [];
  });
}

/** The bodies of the tests that a piece of code declares. */
export function testsIn(tree: Tree, within: Node): Node[] {
  return tree.all('CallExpression', within).flatMap(({ callee, arguments: given }) => {
    const body = given.at(-1);
    const isTest = given.length >= 2 && !/\b(describe|step|route|on|once|waitFor\w+)\b/.test(tree.textOf(callee));
    const isAwaited = (node: Node) => isFunction(node) && node.async;
    return isTest && isFunction(body) && !tree.ancestorsOf(body).some(isAwaited) ? body : [];
  });
}

/** The objects that are passed to `test.extend`. */
export function extensionsIn(tree: Tree): ObjectExpression[] {
  return tree.all('CallExpression').flatMap(({ callee, arguments: [object] }) => {
    const isOfTest = nameOf(callee) === 'extend' && !/expect/i.test(tree.textOf(callee));
    return isOfTest && object?.type === 'ObjectExpression' ? object : [];
  });
}

function signInOf(sources: Sources, tree: Tree, nodes: Node[]): SignIn | undefined {
  const bodies = nodes.map((node) => ({ node, steps: stepsOf(sources, { tree, node }) }));
  const steps = bodies.flatMap((body) => body.steps);
  const saves = steps.flatMap((step) => savedBy(sources, step) ?? []).map((place) => pathOf(sources, place));
  return saves.length > 0 && getsSession(steps) ? { tree, bodies, saves } : undefined;
}

function fixtureFunction(sources: Sources, { tree, node }: Place<Property>): Place {
  const value = valueOf(node);
  return follow(sources, { tree, node: (value.type === 'ArrayExpression' && value.elements[0]) || value });
}

function needsOf({ node }: Place): string[] {
  const pattern = isFunction(node) ? node.params.at(0) : undefined;
  return pattern?.type === 'ObjectPattern' ? pattern.properties.map(nameOf) : [];
}

const isIn = (tree: Tree, outer: Node) => (node: Node) => tree.ancestorsOf(node).includes(outer);
