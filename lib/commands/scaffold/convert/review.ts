// What the conversion has left to the user. It reads the files as they are afterwards, so that each line is right.
import path from 'node:path';
import type { Node } from '@babel/types';
import { repositoryOf } from '../../editing/git';
import { nameIn, readText } from '../../editing/project-files';
import { lineOf, nameOf, type Tree } from '../../editing/tree';
import { listFiles } from '../../list-files';
import { ADVICE, type Kind } from './advice';
import { type Config, findSettings, isSettings, layersOf, listOf } from './config';
import { type Conversion, type Suite, suiteFiles } from './convert';
import { findProperty, follow, memberOf } from './definitions';
import { seedsOf, usernamesOf } from './old-accounts';
import { ofFile, usesOfStates } from './review-file';
import { type Place, Sources } from './sources';
import { stepsOf } from './steps';

type Finding = { kind: Kind; name: string; line: number };

/** Each piece of advice, with the places that it is for. */
export function review(suite: Suite, conversion: Conversion): string[] {
  const names = suite.names.filter((name) => !conversion.deleted.includes(name));
  const sources = new Sources(suite.folder, names);
  const config = findSettings(sources, suite.configName);
  if (!config) return [];
  const mayOpenFiles = conversion.oldStates.length > 0 ? sources.matching(/\bfs\b|\.json\b/) : [];
  // A suite may also sign in from its hooks and tests.
  const specs = config.projects.flatMap(({ files, isHelper }) => (isHelper ? [] : files));
  const trees = [...new Set(specs)].flatMap((name) => sources.get(name) ?? []);
  const ofSpecs = trees.flatMap((tree) => usernamesOf(sources, stepsOf(sources, { tree, node: tree.program })));
  const accounts = [...new Set([...conversion.oldUsers, ...ofSpecs])];
  // A file whose only import from Playwright was `test` no longer names it.
  const reviewed = [...new Set([...suiteFiles(sources, config), ...conversion.changed.keys()])];
  const findings = [
    ...ofConfig(sources, config, suite, conversion),
    ...leftOverNames(suite.folder, [...names, 'package.json', ...workflowsOf(suite.folder)], conversion),
    ...reviewed.flatMap((name): Finding[] => {
      const tree = sources.get(name);
      if (!tree) return [{ kind: 'unread', name, line: 1 }];
      const found = Object.entries(ofFile(sources, tree, config, conversion, suite.fixturesFrom(name))) as [
        Kind,
        Node[],
      ][];
      return found.flatMap(([kind, nodes]) => nodes.map((node) => ({ kind, name, line: lineOf(node) })));
    }),
    ...seedsOf(sources, accounts, conversion.plain).map((place): Finding => ({ kind: 'seed', ...place })),
    ...mayOpenFiles.flatMap((tree) => {
      const uses = usesOfStates(sources, tree, conversion.oldStates);
      return uses.map((node): Finding => ({ kind: 'stateFile', name: tree.name, line: lineOf(node) }));
    }),
  ];
  return Object.entries(ADVICE).flatMap(([kind, advice]) => {
    const places = findings.filter((one) => one.kind === kind).map(({ name, line }) => `${name}:${line}`);
    return places.length > 0 ? [advice, ...new Set(places)].join('\n  ') : [];
  });
}

function ofConfig(sources: Sources, config: Config, suite: Suite, conversion: Conversion): Finding[] {
  const at = (kind: Kind, { tree, node }: { tree: Tree; node: Node }) => ({
    kind,
    name: tree.name,
    line: lineOf(node),
  });
  const hasOurs = listOf(sources, config, 'globalSetup').some(({ node }) => nameOf(node) === suite.globalSetup);
  const isDecided = (owner: Place) =>
    ['role', 'signedIn'].some((key) => findProperty(sources, memberOf(sources, owner, 'use'), key));
  const undecided = config.projects.filter((project) => !project.isHelper && !isDecided(project));
  const empty = config.projects.filter(({ isHelper, files }) => isHelper && files.length === 0);
  return [
    ...(hasOurs ? [] : [at('globalSetup', findProperty(sources, config, 'globalSetup') ?? config)]),
    ...([config, ...layersOf(config)].some(isDecided)
      ? []
      : [...undecided, ...config.unread].map((place) => at('signedOut', place))),
    ...(conversion.isSignedInByConfig ? [] : unreadSettings(sources, config).map((place) => at('inherited', place))),
    ...(conversion.deleted.length > 0 ? empty.map((project) => at('emptyProject', project)) : []),
  ];
}

/** What the config or its `use` takes from an object that the text does not show. */
function unreadSettings(sources: Sources, config: Config): Place[] {
  const objects = [config, memberOf(sources, config, 'use')].filter(isSettings);
  const spread = objects.flatMap(({ tree, node }) => {
    return node.properties.flatMap((one) => (one.type === 'SpreadElement' ? { tree, node: one.argument } : []));
  });
  return [...spread, ...layersOf(config)].filter((place) => {
    const { tree, node } = follow(sources, place);
    return node.type !== 'ObjectExpression' && !/^(devices\b|\(|.* (\?|&&) )/s.test(tree.textOf(node));
  });
}

/** A workspace has its workflows above the suite's folder. */
function workflowsOf(folder: string): string[] {
  const root = nameIn(folder, repositoryOf(folder) ?? folder);
  return listFiles(folder, path.posix.join(root, '.github/workflows'));
}

/** The lines that name a project or a file that is gone. */
function leftOverNames(folder: string, names: string[], { removedProjects, deleted }: Conversion): Finding[] {
  const goneFiles = deleted.map((name) => path.posix.basename(name)).filter((name) => !names.some(hasBasename(name)));
  return names.flatMap((name) => {
    const lines = readText(folder, name).split('\n');
    return lines.flatMap((text, index): Finding[] => {
      const projects = [...text.matchAll(/--project[= ]\\?['"]?([\w.-]+)/g)].map(([, project]) => project);
      const isCommand = /\.(json|ya?ml|sh)$/.test(name) && projects.some((one) => removedProjects.includes(one));
      if (isCommand) return [{ kind: 'command', name, line: index + 1 }];
      // In a regular expression, the dots of a file's name are escaped.
      const words = text.replaceAll('\\', '').split(/[^\w.-]|\.(?!\w)/);
      return words.some((word) => goneFiles.includes(word)) ? [{ kind: 'deletedFile', name, line: index + 1 }] : [];
    });
  });
}

const hasBasename = (basename: string) => (name: string) => path.posix.basename(name) === basename;
