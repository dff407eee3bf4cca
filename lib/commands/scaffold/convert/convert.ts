// Works out what --convert changes in a suite. It writes nothing.
import { applyEdits, type Edit } from '../../editing/edits';
import { readText } from '../../editing/project-files';
import { Tree } from '../../editing/tree';
import { type Config, findSettings, type Project } from './config';
import { addGlobalSetup, addOptionsType, removeProjects } from './edit-config';
import { extraLines, guideTo } from './guide';
import { importsOfTest, nameDefaultImport, pointAtFixtures } from './imports';
import { usernamesOf } from './old-accounts';
import { Roles } from './roles';
import { isImported, linesRunOnLoad, takeOutSetups } from './setup-files';
import { fixtureSignIns, globalSignIns, setupSignIns, type SignIn } from './sign-ins';
import { Sources } from './sources';
import {
  contextStatesIn,
  convertConfigStates,
  convertState,
  hasRole,
  signsOut,
  stateOf,
  statesIn,
  takeOutFixtures,
} from './states';
import { removeUnused } from './unused';

export type Suite = {
  folder: string;
  configName: string;
  names: string[];
  /** The names of the files that are in Git. */
  tracked: string[];
  /** As the config names it. */
  globalSetup: string;
  /** How this file imports the fixtures. */
  fixturesFrom: (name: string) => string;
};

export type Conversion = ReturnType<typeof convert>;

export function convert(suite: Suite) {
  const sources = new Sources(suite.folder, suite.names);
  const config = findSettings(sources, suite.configName);
  if (!config) {
    throw new Error(
      `Nothing was written. --convert cannot find the object that ${suite.configName} exports.\n` +
        'Write it out in the call of defineConfig, or run this again without --convert and follow the steps.',
    );
  }
  const trees = suiteFiles(sources, config).flatMap((name) => sources.get(name) ?? []);
  const setups = setupSignIns(sources, config);
  const globals = globalSignIns(sources, config);
  const fixtures = trees.flatMap((tree) => fixtureSignIns(sources, tree));
  const roles = new Roles(sources, [...setups, ...globals], suite.tracked);

  // The config is read first, so that its role is the adapter's default.
  const top = stateOf(sources, roles, config);
  const signedInProjects = config.projects.filter((project) => hasRole(stateOf(sources, roles, project) ?? top));
  const states = [
    ...trees.flatMap((tree) => statesIn(sources, roles, tree)),
    ...fixtures.map((signIn) => takeOutFixtures(sources, roles, signIn)),
  ];
  for (const state of trees.flatMap((tree) => contextStatesIn(sources, tree))) roles.addForContext(state);
  const replaced = setups.filter((signIn) => roles.replaced.has(signIn));
  const emptied = takeOutSetups(sources, replaced);
  const isEmpty = ({ files }: Project) => files.length > 0 && files.every((name) => emptied.includes(name));
  const removed = removeProjects(sources, config, config.projects.filter(isEmpty));

  // A setup project that was signed out needs no user, so its files keep Playwright's own `test`, unless they set a state.
  const needsUsers = config.projects.filter((project) => !project.isHelper || signedInProjects.includes(project));
  const withOptions = states.filter(({ meaning }) => meaning !== 'unsure').map(({ tree }) => tree.name);
  const withRoles = states.filter(hasRole).map(({ tree }) => tree.name);
  const isSpec = (name: string) => needsUsers.some(({ files }) => files.includes(name));
  const needsUser = (name: string) => !emptied.includes(name) && (withOptions.includes(name) || isSpec(name));
  const plain = config.projects.flatMap(({ files }) => files.filter((name) => !needsUser(name)));
  // A file that takes `test` from the suite's own fixtures gets ours with them.
  const getsOurs = (name: string) =>
    needsUser(name) || trees.some((tree) => tree.name === name && importsOfTest(tree).length === 0);
  const converted = config.projects.filter((project) => {
    const files = project.files.filter((name) => !emptied.includes(name));
    return !removed.includes(project) && (needsUsers.includes(project) || files.some(getsOurs));
  });
  const hasSignedOut = convertConfigStates(sources, roles, config, converted);
  const signedOut = states.filter(({ meaning }) => meaning === 'signed out').map(({ tree }) => tree);
  const hasVisitorFixture = signedOut.some(({ name }) => !isSpec(name));
  for (const state of states) {
    const mayBeSignedOut = hasSignedOut || hasVisitorFixture || states.some((outer) => signsOut(outer, state));
    convertState(sources, state, mayBeSignedOut);
  }
  addGlobalSetup(sources, config, suite.globalSetup);
  for (const tree of new Set([config.tree, ...sources.edits.keys()]))
    addOptionsType(sources, tree, suite.fixturesFrom(tree.name));

  const changed = new Map<string, string>();
  for (const tree of new Set([...trees, ...sources.edits.keys()])) {
    const fixturesName = plain.includes(tree.name) ? undefined : suite.fixturesFrom(tree.name);
    const text = rewrite(tree, sources.edits.get(tree) ?? [], fixturesName);
    if (text !== tree.text) changed.set(tree.name, text);
  }
  const deleted = emptied.filter((name) => !isImported(sources, name, changed));
  for (const name of deleted) changed.delete(name);
  const old: SignIn[] = [...replaced, ...globals.filter((signIn) => roles.replaced.has(signIn)), ...fixtures];
  const extras = [
    ...old.flatMap((signIn) => extraLines(signIn).map((line) => `${signIn.tree.name}:${line}`)),
    ...trees
      .filter(({ name }) => deleted.includes(name))
      .flatMap((tree) => linesRunOnLoad(tree).map((line) => `${tree.name}:${line}`)),
  ];
  return {
    changed,
    deleted,
    plain,
    removedProjects: removed.map(({ name }) => name),
    roles: signedInProjects.length > 0 ? roles.names : roles.names.toSorted(userFirst),
    isSignedInByConfig: signedInProjects.length > 0,
    guide: guideTo(old),
    extras: [...new Set(extras)],
    oldStates: roles.files,
    oldUsers: usernamesOf(
      sources,
      old.flatMap(({ bodies }) => bodies.flatMap(({ steps }) => steps)),
    ),
    signedInHelpers: config.projects
      .filter(({ isHelper }) => isHelper)
      .flatMap((project) =>
        project.files.filter((name) => signedInProjects.includes(project) || withRoles.includes(name)),
      ),
  };
}

/** The files that projects run, and those that know Playwright. A folder with a config of its own is another suite. */
export function suiteFiles(sources: Sources, config: Config): string[] {
  const folders = sources.names.flatMap((name) => /^.*\/(?=playwright\.config\.\w+$)/.exec(name)?.[0] ?? []);
  const others = folders.filter((folder) => !config.tree.name.startsWith(folder));
  const isOfOther = (name: string) => others.some((folder) => name.startsWith(folder));
  const run = new Set(config.projects.flatMap(({ files }) => files));
  const knowsPlaywright = (name: string) => /playwright\/test|storageState/.test(readText(sources.folder, name));
  return sources.names.filter((name) => !isOfOther(name) && (run.has(name) || knowsPlaywright(name)));
}

/** Each pass reads the text that the one before it wrote. */
function rewrite(original: Tree, edits: Edit[], fixtures: string | undefined): string {
  let tree = original;
  const apply = (next: Edit[]): boolean => {
    const parsed = next.length > 0 ? Tree.parse(tree.name, applyEdits(tree.text, next)) : tree;
    if (!parsed) throw new Error(`Nothing was written. --convert cannot edit ${tree.name}. Run this again without it.`);
    tree = parsed;
    return next.length > 0;
  };
  let mayHaveUnused = apply(edits);
  while (mayHaveUnused) mayHaveUnused = apply(removeUnused(tree, original));
  if (fixtures === undefined) return tree.text;
  apply(nameDefaultImport(tree));
  apply(pointAtFixtures(tree, fixtures));
  return tree.text;
}

const userFirst = (one: string, other: string) => Number(other === 'user') - Number(one === 'user');
