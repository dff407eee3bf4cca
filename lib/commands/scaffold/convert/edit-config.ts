// The changes to a config, other than those to its states.
import type { Node } from '@babel/types';
import { addProperty, addStatement, insert, removeItems, replace } from '../../editing/edits';
import { endOf, nameOf, propertyOf, startOf, type Tree, valueOf } from '../../editing/tree';
import { type Config, layersOf, type Project } from './config';
import { findProperty, follow, memberOf } from './definitions';
import { textOf } from './paths';
import type { Sources } from './sources';

/** Does nothing if the setting may come from another object, since this one would hide it. */
export function addSetting(sources: Sources, config: Config, key: string, value: string): void {
  const { tree, node } = config;
  const spread = node.properties.flatMap((one) => (one.type === 'SpreadElement' ? one.argument : []));
  // defineConfig merges the `use` of its arguments.
  const merged = key === 'use' ? [] : layersOf(config).map((layer) => layer.node);
  const mayHaveIt = (other: Node) => follow(sources, { tree, node: other }).node.type !== 'ObjectExpression';
  const owners = [node, ...merged].map((one) => ({ tree, node: one }));
  if ([...spread, ...merged].some(mayHaveIt) || owners.some((one) => findProperty(sources, one, key))) return;
  // In an empty object, another setting may follow.
  const comma = node.properties.length === 0 ? ',' : '';
  sources.edit(
    tree,
    addProperty(tree, node, `${key}: ${value}${comma}`, propertyOf(node, 'testDir') ?? node.properties[0]),
  );
}

/** Ours goes last, because the project's own may create the accounts. */
export function addGlobalSetup(sources: Sources, config: Config, file: string): void {
  const { tree, node } = config;
  const ours = tree.literal(file);
  const property = propertyOf(node, 'globalSetup');
  if (!property) return addSetting(sources, config, 'globalSetup', ours);
  const value = valueOf(property);
  if (value.type === 'ArrayExpression') {
    const last = value.elements.at(-1);
    return sources.edit(tree, last ? insert(endOf(last), `, ${ours}`) : insert(startOf(value) + 1, ours));
  }
  const isOneFile = /^(StringLiteral|TemplateLiteral|CallExpression)$/.test(
    follow(sources, { tree, node: value }).node.type,
  );
  if (isOneFile) sources.edit(tree, replace(property, `globalSetup: [${tree.textOf(value)}, ${ours}]`));
}

/** Whoever depended on one of these projects now depends on what that one did. Returns those that could be removed. */
export function removeProjects(sources: Sources, config: Config, empty: Project[]): Project[] {
  const namesIn = (project: Project) => {
    const list = memberOf(sources, project, 'dependencies');
    return list?.node.type === 'ArrayExpression' ? { tree: list.tree, node: list.node } : undefined;
  };
  const removed = empty.filter((project) => {
    const isListed = project.tree.parentOf(project.node)?.type === 'ArrayExpression';
    const dependents = config.projects.filter(({ dependencies }) => dependencies.includes(project.name));
    return (
      isListed && !memberOf(sources, project, 'teardown') && dependents.every(namesIn) && config.unread.length === 0
    );
  });
  for (const { tree, node } of removed) {
    const list = tree.parentOf(node);
    const items = list?.type === 'ArrayExpression' ? list.elements.filter((one) => one !== null) : [];
    const unwanted = items.filter((item) => removed.some((project) => project.node === item));
    if (unwanted[0] === node) sources.edit(tree, ...removeItems(tree, items, unwanted));
  }

  const replacing = (name: string): string[] =>
    removed.find((project) => project.name === name)?.dependencies.flatMap(replacing) ?? [name];
  for (const project of config.projects.filter((one) => !removed.includes(one))) {
    const list = namesIn(project);
    if (!list || !project.dependencies.some((name) => removed.some((one) => one.name === name))) continue;
    const { tree } = list;
    const items = list.node.elements
      .filter((one) => one !== null)
      .flatMap((item) => {
        const name = textOf(sources, { tree, node: item });
        return removed.some((one) => one.name === name)
          ? replacing(name).map((one) => tree.literal(one))
          : tree.textOf(item);
      });
    const property = propertyOf(project.node, 'dependencies');
    if (items.length > 0 || !property) sources.edit(tree, replace(list.node, `[${[...new Set(items)].join(', ')}]`));
    else sources.edit(project.tree, ...removeItems(project.tree, project.node.properties, [property]));
  }
  return removed;
}

/** TypeScript accepts `role` and `signedIn` in a config once it is given their type. */
export function addOptionsType(sources: Sources, tree: Tree, fixtures: string): void {
  const lastImport = tree.all('ImportDeclaration').at(-1);
  const calls = tree.all('CallExpression').filter(({ callee }) => nameOf(callee) === 'defineConfig');
  const types = tree.all('TSTypeReference').filter(({ typeName }) => nameOf(typeName) === 'PlaywrightTestConfig');
  const generics = [...calls, ...types];
  if (!/\.[cm]?ts$/.test(tree.name) || !lastImport || generics.length === 0) return;
  const isTaken = tree.mentionsOf('Options').length > 0;
  const name = isTaken ? 'LanesOptions' : 'Options';
  const statement = `import type { ${isTaken ? `Options as ${name}` : name} } from ${tree.literal(fixtures)}`;
  sources.edit(tree, addStatement(tree, statement, lastImport));
  for (const node of generics) {
    const first = node.typeParameters?.params.at(0);
    const end = endOf(node.type === 'CallExpression' ? node.callee : node.typeName);
    sources.edit(tree, first ? insert(endOf(first), ` & ${name}`) : insert(end, `<${name}>`));
  }
}
