// What is left to the user in one file of the suite.
import path from 'node:path';
import type { Node } from '@babel/types';
import { contains, isFunction, nameOf, type Tree, valueOf } from '../../editing/tree';
import type { Kind } from './advice';
import type { Config } from './config';
import type { Conversion } from './convert';
import { follow, requiredBy } from './definitions';
import { isEmptyState } from './empty-state';
import { importsIn, importsOfTest, PLAYWRIGHT, takenName } from './imports';
import { namesOfUsers, ownSignIns } from './old-accounts';
import { pathOf } from './paths';
import { resetsIn } from './resets';
import { extensionsIn, globalFiles, testsIn } from './sign-ins';
import type { Sources } from './sources';
import { savedBy, signsIn, stepsOf } from './steps';

const OUR_NAMES = /^(freshUser|mailbox|newIdentity|otherRoles|others|resetUser|user|workerUser)$/;

export function ofFile(sources: Sources, tree: Tree, config: Config, conversion: Conversion, fixturesName: string) {
  const { plain, changed, isSignedInByConfig, oldUsers, signedInHelpers } = conversion;
  const at = (node: Node) => ({ tree, node });
  const calls = tree.all('CallExpression');
  const opened = calls.filter(({ callee }) =>
    /\b(browser\.new(Context|Page)|request\.newContext)$/.test(tree.textOf(callee)),
  );
  const isOfContext = (state: Node) => opened.some((call) => contains(call, state));
  const states = tree.all('ObjectProperty').filter((property) => {
    if (nameOf(property) !== 'storageState' || tree.parentOf(property)?.type !== 'ObjectExpression') return false;
    const value = follow(sources, at(property.value));
    const isNone = isEmptyState(sources, value) || nameOf(value.node) === 'undefined';
    return value.node.type !== 'AwaitExpression' && !(isNone && isOfContext(property));
  });
  const saves = calls.filter((call) => savedBy(sources, { tree, node: call }));
  const fixtures = extensionsIn(tree).flatMap(({ properties }) =>
    properties.filter((one) => one.type !== 'SpreadElement'),
  );
  const hooks = calls.filter(({ callee }) => /^before(Each|All)$/.test(nameOf(callee)));
  const isSpec = config.projects.some(({ files }) => files.includes(tree.name));
  const globals = (['globalSetup', 'globalTeardown'] as const).flatMap((key) => globalFiles(sources, config, key));
  const isGlobal = globals.includes(tree);
  const hasUser = !isGlobal && !plain.includes(tree.name) && (isSpec || saves.length === 0);
  const isHelper = isGlobal || config.projects.some((project) => project.isHelper && project.files.includes(tree.name));
  const takesFixtures = (body: Node) =>
    isFunction(body) && body.params.slice(0, 1).some((first) => /\w/.test(tree.textOf(first)));
  const asUser = signedInHelpers.includes(tree.name) ? testsIn(tree, tree.program).filter(takesFixtures) : [];
  // The conversion itself writes `role` and `signedIn`, as plain values.
  const isRedefined = (fixture: (typeof fixtures)[number]) =>
    OUR_NAMES.test(nameOf(fixture)) ||
    (/^(role|signedIn)$/.test(nameOf(fixture)) &&
      (isFunction(valueOf(fixture)) || valueOf(fixture).type === 'ArrayExpression'));

  return {
    otherConfig:
      tree === config.tree || changed.has(tree.name)
        ? []
        : calls.filter(({ callee }) => nameOf(callee) === 'defineConfig'),
    import: hasUser ? importsOfTest(tree).map(({ statement }) => statement) : [],
    foreignTest: hasUser && isSignedInByConfig ? foreignTests(sources, tree, fixturesName) : [],
    state: states.filter((state) => !isOfContext(state)),
    stateOfContext: isHelper ? [] : states.filter(isOfContext),
    helperUser: isHelper ? [...asUser, ...states.filter(isOfContext)] : [],
    helperSignsIn: isHelper && saves.length === 0 ? ownSignIns(sources, tree, isGlobal) : [],
    testSignsIn: isHelper ? [] : ownSignIns(sources, tree),
    resets: isHelper ? [] : resetsIn(sources, tree),
    context: hasUser && isSignedInByConfig ? opened.filter((call) => !/storageState/.test(tree.textOf(call))) : [],
    saves,
    signsIn: [...fixtures, ...hooks].filter((node) => hasUser && signsIn(stepsOf(sources, at(node)))),
    header: tree.all('ObjectProperty').filter((one) => isSharedHeader(tree, one)),
    fixtureName: fixtures.filter(isRedefined),
    username: hasUser ? namesOfUsers(sources, tree, oldUsers) : [],
  } satisfies Partial<Record<Kind, Node[]>>;
}

function isSharedHeader(tree: Tree, property: Node): boolean {
  const isOption = (node: Node) => node.type === 'ObjectProperty' && nameOf(node) === 'extraHTTPHeaders';
  const outer = tree.ancestorsOf(property);
  const isSetting = outer.some((node) => nameOf(node.type === 'CallExpression' ? node.callee : node) === 'use');
  return /^(authorization|cookie)$/i.test(nameOf(property)) && outer.some(isOption) && isSetting;
}

/** Imports of a `test` that is declared in a package, or in a folder that was not converted. */
function foreignTests(sources: Sources, tree: Tree, fixtures: string): Node[] {
  return importsIn(tree).flatMap(({ statement, source: { value }, items }) => {
    const isKnown = value === fixtures || PLAYWRIGHT.test(value) || /^(node|bun):|vitest|jest/.test(value);
    const isForeign = !isKnown && !sources.mayHave(tree, value);
    return isForeign && items.some((item) => takenName(item) === 'test') ? statement : [];
  });
}

/** Where a file reads or deletes one of these saved states. */
export function usesOfStates(sources: Sources, tree: Tree, states: string[]): Node[] {
  const calls = tree.all('CallExpression');
  const opening = calls.filter(({ callee, arguments: [file] }) => {
    const opens = file && /^(access|copy|exists|read|rm|stat|unlink)/.test(nameOf(callee));
    return opens && states.includes(pathOf(sources, { tree, node: file }));
  });
  const modules = [
    ...tree.all('ImportDeclaration').map(({ source }) => source),
    ...calls.flatMap((call) => requiredBy(call) ?? []),
  ];
  const fileOf = (specifier: string) => path.resolve(sources.folder, tree.name, '..', specifier).replaceAll('\\', '/');
  return [...opening, ...modules.filter(({ value }) => states.includes(fileOf(value)))];
}
