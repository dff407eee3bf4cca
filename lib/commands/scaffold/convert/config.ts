// The objects of a Playwright config, and the files that each project runs.
import path from 'node:path';
import type { Node, ObjectExpression } from '@babel/types';
import { minimatch } from 'minimatch';
import { nameOf } from '../../editing/tree';
import { follow, memberOf, resultOf } from './definitions';
import { textOf } from './paths';
import type { Place, Sources } from './sources';

export type Settings = Place<ObjectExpression>;

export type Project = Settings & {
  name: string;
  dependencies: string[];
  /** Another project names it in `dependencies` or `teardown`. */
  isHelper: boolean;
  files: string[];
};

export type Config = Settings & {
  /** With no `projects`, the config itself is the one project. */
  projects: Project[];
  /** Entries of `projects` that the text does not spell out. */
  unread: Place[];
};

const USUAL_MATCH = /\.(spec|test)\.[cm]?[jt]sx?$/i;

/** Undefined if the file does not export an object, or a call of `defineConfig` with one. */
export function findSettings(sources: Sources, name: string): Config | undefined {
  const tree = sources.get(name);
  let found = tree && memberOf(sources, { tree, node: tree.program }, 'default');
  if (found?.node.type === 'CallExpression' && nameOf(found.node.callee) === 'defineConfig') {
    const last = found.node.arguments.at(-1);
    found = last && follow(sources, { tree: found.tree, node: last });
  }
  if (!found || found.tree !== tree || !isSettings(found)) return undefined;

  const top = found;
  const list = memberOf(sources, top, 'projects');
  const entries = list ? entriesOf(sources, list) : [top];
  const textsOf = (owner: Place, key: string) => listOf(sources, owner, key).map((one) => textOf(sources, one));
  const helpers = entries.flatMap((entry) => [...textsOf(entry, 'dependencies'), ...textsOf(entry, 'teardown')]);
  const projects = entries.filter(isSettings).map((entry) => {
    const [projectName = ''] = textsOf(entry, 'name');
    const facts = { isHelper: helpers.includes(projectName), files: filesOf(sources, entry, top) };
    return { ...entry, ...facts, name: projectName, dependencies: textsOf(entry, 'dependencies') };
  });
  return { ...top, projects, unread: entries.filter((entry) => !isSettings(entry)) };
}

/** The objects that `defineConfig` merges this one into, the nearest first. */
export function layersOf({ tree, node }: Settings): Place[] {
  const call = tree.parentOf(node);
  const isMerged = call?.type === 'CallExpression' && nameOf(call.callee) === 'defineConfig';
  return isMerged
    ? call.arguments
        .slice(0, -1)
        .map((one) => ({ tree, node: one }))
        .reverse()
    : [];
}

/** The items of a property that holds one value or a list. */
export function listOf(sources: Sources, owner: Place, key: string): Place[] {
  const value = memberOf(sources, owner, key);
  return value ? entriesOf(sources, value) : [];
}

export function isSettings(place: Place | undefined): place is Settings {
  return place?.node.type === 'ObjectExpression';
}

/** All that a list can hold, whichever way its conditions go. */
function entriesOf(sources: Sources, place: Place): Place[] {
  const found = follow(sources, place);
  const { tree, node } = found;
  const within = (...nodes: (Node | null)[]) =>
    nodes.flatMap((one) => (one ? entriesOf(sources, { tree, node: one }) : []));
  if (node.type === 'ArrayExpression') return within(...node.elements);
  if (node.type === 'SpreadElement') return within(node.argument);
  if (node.type === 'ConditionalExpression') return within(node.consequent, node.alternate);
  if (node.type === 'LogicalExpression' && node.operator === '&&') return within(node.right);
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return [found];
  if (nameOf(node.callee) === 'filter') return within(node.callee.object);
  const isMapping = /^(flatMap|map)$/.test(nameOf(node.callee)) && node.arguments.length === 1;
  const result = isMapping && resultOf(follow(sources, { tree, node: node.arguments[0] }));
  return result ? entriesOf(sources, result) : [found];
}

function filesOf(sources: Sources, project: Settings, top: Settings): string[] {
  const setting = (key: string) => listOf(sources, memberOf(sources, project, key) ? project : top, key);
  const given = setting('testDir').map((one) => textOf(sources, one));
  const fromConfig = (folder: string) =>
    path.resolve(sources.folder, top.tree.name, '..', folder).replaceAll('\\', '/');
  const folders = (given.length > 0 ? given : ['.']).map((folder) => `${fromConfig(folder)}/`);
  const [wanted, ignored] = ['testMatch', 'testIgnore'].map((key) => setting(key).map((one) => matcher(sources, one)));
  return sources.names.filter((name) => {
    const file = path.resolve(sources.folder, name).replaceAll('\\', '/');
    const isInside = folders.some((folder) => file.startsWith(folder));
    const isWanted = wanted.length > 0 ? wanted.some((matches) => matches(file)) : USUAL_MATCH.test(file);
    return isInside && isWanted && !ignored.some((matches) => matches(file));
  });
}

/** As Playwright matches an absolute path. */
function matcher(sources: Sources, place: Place): (file: string) => boolean {
  const { node } = place;
  if (node.type === 'RegExpLiteral') return (file) => new RegExp(node.pattern, node.flags).test(file);
  return (file) => minimatch(file, `**/${textOf(sources, place)}`, { dot: true, nocase: true });
}
