// Wraps a config in `serverPerWorker`, and moves its `webServer` in with the ports replaced. None of its code is run.
import type { Node } from '@babel/types';
import {
  addStatement,
  applyEdits,
  type Edit,
  insert,
  remove,
  removeItems,
  replace,
  spaceBefore,
} from '../editing/edits';
import { contains, endOf, nameOf, propertyOf, startOf, type Tree, valueOf } from '../editing/tree';
import { findSettings, isSettings } from './convert/config';
import { follow, memberOf } from './convert/definitions';
import { Sources } from './convert/sources';

const LOCAL_PORT = /(?<=\/\/(?:localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1\]):)\d+/;

export type Wrapped = {
  text: string;
  /** Those that the config had written out. */
  ports: string[];
  hadWebServer: boolean;
  /** Of each entry of the old `webServer` that the config spells out. */
  commands: { command: string; cwd: string; env: Record<string, string> }[];
};

/** Undefined if the text does not show the config, or the port of its server. */
export function wrapConfig(folder: string, name: string): Wrapped | undefined {
  const sources = new Sources(folder, [name]);
  const config = findSettings(sources, name);
  const exported = config && exportedValue(config.tree);
  if (!config || !exported) return undefined;
  const { tree } = config;
  const constants = new Set<Node>();
  const resolve = (node: Node) => {
    const found = follow(sources, { tree, node }).node;
    if (found !== node) constants.add(node);
    return found;
  };
  const fold = (node: Node) => asTemplate(tree, node, resolve);

  const uses = [config, ...config.projects].map((one) => memberOf(sources, one, 'use')).filter(isSettings);
  const owners = [...new Set(uses.map(({ node }) => node))].filter((use) => propertyOf(use, 'baseURL'));
  const property = propertyOf(config.node, 'webServer');
  const server = property && resolve(valueOf(property));
  const entries = server ? tree.all('ObjectExpression', server).filter((one) => propertyOf(one, 'command')) : [];
  const foldOf = (owner: Node | undefined, key: string) => {
    const found = propertyOf(owner, key);
    return found && fold(valueOf(found));
  };
  const portOf = (entry: Node) =>
    /^\d+$/.exec(foldOf(entry, 'port') ?? '')?.[0] ?? LOCAL_PORT.exec(foldOf(entry, 'url') ?? '')?.[0];
  const baseURLs = [...new Set(owners.map((use) => foldOf(use, 'baseURL') ?? ''))];
  const found = [...baseURLs.map((url) => LOCAL_PORT.exec(url)?.[0]), ...entries.map(portOf)];
  const ports = [...new Set(found.filter((port) => port !== undefined))];
  if (found.slice(0, baseURLs.length).includes(undefined)) return undefined;
  if (ports.length === 0 || baseURLs.length > 1) return undefined;

  const calls = new Map(
    ports.map((port, at) => [port, at === 0 ? 'port()' : `port(${tree.literal(`server${at + 1}`)})`]),
  );
  const pattern = new RegExp(`(?<![\\w.])(${ports.join('|')})(?!\\w)`, 'g');
  const withPorts = (text: string) => `\`${text.replace(pattern, (port) => `\${${calls.get(port)}}`)}\``;
  const inner: Edit[] = entries.flatMap((entry) => [
    ...removeItems(tree, entry.properties, [propertyOf(entry, 'reuseExistingServer') ?? []].flat()),
    ...tree.all('ObjectProperty', entry).flatMap((one) => {
      const key = nameOf(one);
      const text = key === 'timeout' || one.value.type === 'ObjectExpression' ? '' : fold(one.value);
      if (text.search(pattern) < 0) return [];
      return replace(one, `${tree.textOf(one.key)}: ${key === 'port' ? calls.get(text) : withPorts(text)}`);
    }),
  ]);
  const step = spaceBefore(tree, config.node.properties[0]).replace(/^ $|\r?\n/, '') || '  ';
  const moved = server
    ? editedText(tree, server, inner).replaceAll('\n', `\n${step}`)
    : `{ command: ${tree.literal('npm start')} }`;
  const baseURL = withPorts(baseURLs.at(0) ?? `http://localhost:${ports[0]}`);
  const oldBaseURLs = owners.flatMap((use) => propertyOf(use, 'baseURL') ?? []);
  // Helpers are likely to read the variable that the old baseURL came from.
  const written = oldBaseURLs.map((one) => tree.textOf(resolve(valueOf(one))));
  const variable = /^process\.env\.(\w+)/.exec(written.at(0) ?? '')?.[1];
  const lines = [
    `${step}server: ({ port }) => ({`,
    `${step}${step}baseURL: ${baseURL},`,
    `${step}${step}env: { PORT: port()${variable ? `, ${variable}: ${baseURL}` : ''} },`,
    `${step}${step}webServer: ${moved},`,
    `${step}}),`,
  ];

  const dropped: Node[] = [...oldBaseURLs, ...(property ? [property] : [])];
  const edits = [
    importEdit(tree, exported),
    ...wrapping(tree, exported, [', {', ...lines, '})'].join(tree.lineBreak)),
    ...[...owners, config.node].flatMap((one) =>
      removeItems(
        tree,
        one.properties,
        dropped.filter((item) => tree.parentOf(item) === one),
      ),
    ),
  ];
  const isGone = (node: Node) => {
    if (server && contains(server, node))
      return inner.some(({ start, end }) => start <= startOf(node) && endOf(node) <= end);
    return dropped.some((one) => contains(one, node));
  };
  // A constant can use only those before it.
  for (const statement of tree.program.body.toReversed()) {
    if (statement.type !== 'VariableDeclaration' || statement.declarations.length > 1) continue;
    const [{ id }] = statement.declarations;
    const mentions = tree.mentionsOf(nameOf(id)).filter((node) => node !== id);
    if (!mentions.some((node) => constants.has(node)) || !mentions.every(isGone)) continue;
    dropped.push(statement);
    edits.push(remove(tree, statement));
  }
  const commands = entries.map((entry) => {
    const variables = tree.all('ObjectProperty', entry).filter((one) => /^[A-Z\d_]+$/.test(nameOf(one)));
    const env = Object.fromEntries(variables.map((one) => [nameOf(one), fold(one.value)]));
    return { command: foldOf(entry, 'command') ?? '', cwd: foldOf(entry, 'cwd') ?? '.', env };
  });
  return { text: applyEdits(tree.text, edits), ports, hadWebServer: server !== undefined, commands };
}

/** The inside of a template literal that gives the same text. Of `a || b`, the default counts. */
function asTemplate(tree: Tree, given: Node, resolve: (node: Node) => Node): string {
  const node = resolve(given);
  const of = (part: Node) => asTemplate(tree, part, resolve);
  if (node.type === 'StringLiteral') return node.value.replace(/[\\`]|\$(?=\{)/g, '\\$&');
  if (node.type === 'NumericLiteral') return String(node.value);
  if (node.type === 'TemplateLiteral')
    return node.quasis.map(({ value }, at) => (at ? of(node.expressions[at - 1]) : '') + value.raw).join('');
  if (node.type === 'BinaryExpression' && node.operator === '+') {
    const [left, right] = [of(node.left), of(node.right)];
    return /^\d+$/.test(left) && /^\d+$/.test(right) ? String(Number(left) + Number(right)) : left + right;
  }
  const isConversion = node.type === 'CallExpression' && /^(Number|String|parseInt)$/.test(nameOf(node.callee));
  const inner = isConversion ? node.arguments.at(0) : node.type === 'LogicalExpression' ? node.right : undefined;
  return inner && /\d{2}/.test(of(inner)) ? of(inner) : `\${${tree.textOf(given)}}`;
}

/** The config gets a name of its own, since a formatter would indent all of it as an argument. */
function wrapping(tree: Tree, exported: Node, options: string): Edit[] {
  if (exported.type === 'Identifier') return [replace(exported, `serverPerWorker(${exported.name}${options}`)];
  const name = tree.mentionsOf('config').length > 0 ? 'baseConfig' : 'config';
  const start = startOf(tree.parentOf(exported) ?? exported);
  const exporting = tree.text.slice(start, startOf(exported));
  const semicolon = tree.text[endOf(exported)] === ';' ? ';' : '';
  return [
    { start, end: startOf(exported), text: `const ${name} = ` },
    insert(endOf(exported), `${semicolon}${tree.lineBreak.repeat(2)}${exporting}serverPerWorker(${name}${options}`),
  ];
}

function editedText(tree: Tree, node: Node, edits: Edit[]): string {
  const edited = applyEdits(tree.text, edits);
  return edited.slice(startOf(node), edited.length - (tree.text.length - endOf(node)));
}

function exportedValue(tree: Tree): Node | undefined {
  const assigned = tree.all('AssignmentExpression').find(({ left }) => tree.textOf(left) === 'module.exports');
  return tree.all('ExportDefaultDeclaration').at(0)?.declaration ?? assigned?.right;
}

function importEdit(tree: Tree, exported: Node): Edit {
  const usesImport =
    tree.all('ImportDeclaration').length > 0 || tree.parentOf(exported)?.type === 'ExportDefaultDeclaration';
  const source = tree.literal('playwright-lanes');
  const statement = usesImport
    ? `import { serverPerWorker } from ${source}`
    : `const { serverPerWorker } = require(${source})`;
  const { body } = tree.program;
  const after = body.findLast((one) =>
    usesImport ? one.type === 'ImportDeclaration' : /^const .* = require\(/.test(tree.textOf(one)),
  );
  return after ? addStatement(tree, statement, after) : insert(startOf(body[0]), `${statement};${tree.lineBreak}`);
}
