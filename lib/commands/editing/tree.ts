// A user's JavaScript or TypeScript file, parsed.
import { createRequire } from 'node:module';
import type * as Babel from '@babel/parser';
import type { Node, ObjectMethod, ObjectProperty, Program } from '@babel/types';
import { passOver } from '../../errors/debug-log';

export type NodeOf<Type extends Node['type']> = Extract<Node, { type: Type }>;
export type Property = ObjectProperty | ObjectMethod;

const PARSING = {
  sourceType: 'unambiguous',
  errorRecovery: true,
  attachComment: false,
  createParenthesizedExpressions: true,
} as const;

export class Tree {
  private readonly parents = new Map<Node, Node>();
  private readonly children = new Map<Node, Node[]>();

  private constructor(
    readonly name: string,
    readonly text: string,
    readonly program: Program,
  ) {
    this.addChildren(program);
  }

  /** Undefined if the text cannot be parsed. */
  static parse(name: string, text: string): Tree | undefined {
    // Loaded here, so that no other command pays for it.
    const { parse } = createRequire(import.meta.url)('@babel/parser') as typeof Babel;
    const plugins: Babel.ParserPlugin[] = ['decorators', 'decoratorAutoAccessors', 'explicitResourceManagement'];
    if (/\.[cm]?tsx?$/.test(name)) plugins.push('typescript');
    if (!/\.[cm]?ts$/.test(name)) plugins.push('jsx');
    try {
      return new Tree(name, text, parse(text, { ...PARSING, plugins }).program);
    } catch (error) {
      return passOver(`parsing ${name}`, error);
    }
  }

  /** The quotation mark that the file uses. */
  get quote(): string {
    const first = this.all('StringLiteral').at(0);
    return first ? this.text[startOf(first)] : "'";
  }

  get lineBreak(): string {
    return this.text.includes('\r\n') ? '\r\n' : '\n';
  }

  /** In the order of the text. */
  all<Type extends Node['type']>(type: Type, within: Node = this.program): NodeOf<Type>[] {
    const found: NodeOf<Type>[] = [];
    const visit = (node: Node) => {
      if (node.type === type) found.push(node as NodeOf<Type>);
      this.children.get(node)?.forEach(visit);
    };
    visit(within);
    return found;
  }

  parentOf(node: Node): Node | undefined {
    return this.parents.get(node);
  }

  /** The nearest first. */
  ancestorsOf(node: Node): Node[] {
    const parent = this.parents.get(node);
    return parent ? [parent, ...this.ancestorsOf(parent)] : [];
  }

  textOf(node: Node): string {
    return this.text.slice(startOf(node), endOf(node));
  }

  /** A string as this file would write it. */
  literal(value: string): string {
    const escaped = JSON.stringify(value);
    return this.quote === '"' ? escaped : `'${escaped.slice(1, -1).replaceAll("'", "\\'")}'`;
  }

  /** Where a variable of this name is declared or used, in any scope. */
  mentionsOf(name: string): Node[] {
    const named = [...this.all('Identifier'), ...this.all('JSXIdentifier')].filter((node) => node.name === name);
    return named.filter((node) => {
      const parent = this.parents.get(node);
      if (parent?.type === 'ImportSpecifier') return parent.local === node;
      if (parent?.type === 'ExportSpecifier') return parent.local === node && !isPassedOn(this.parents.get(parent));
      if (!parent || ('computed' in parent && parent.computed)) return true;
      return !('key' in parent && parent.key === node) && !('property' in parent && parent.property === node);
    });
  }

  private addChildren(parent: Node): void {
    const children = Object.values(parent).flat().filter(isNode);
    this.children.set(
      parent,
      children.sort((one, other) => startOf(one) - startOf(other)),
    );
    for (const child of children) {
      this.parents.set(child, parent);
      this.addChildren(child);
    }
  }
}

export const startOf = (node: Node): number => node.start ?? 0;
export const endOf = (node: Node): number => node.end ?? 0;
export const lineOf = (node: Node): number => node.loc?.start.line ?? 1;
export const contains = (outer: Node, inner: Node) => startOf(outer) <= startOf(inner) && endOf(inner) <= endOf(outer);

export function isFunction(node: Node | undefined): node is Extract<Node, { params: unknown; body: unknown }> {
  return node !== undefined && 'params' in node && 'body' in node;
}

/** The last word of `name`, `a.name` or `a['name']`, or the key of a property. Empty for anything else. */
export function nameOf(node: Node | undefined): string {
  if (!node) return '';
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'StringLiteral') return node.value;
  const word = 'key' in node ? node.key : 'property' in node ? node.property : undefined;
  const isComputed = 'computed' in node && node.computed;
  return isComputed && word?.type !== 'StringLiteral' ? '' : nameOf(word);
}

/** A property that is written out in an object. */
export function propertyOf(object: Node | undefined, key: string): Property | undefined {
  if (object?.type !== 'ObjectExpression') return undefined;
  return object.properties.filter((one) => one.type !== 'SpreadElement').findLast((one) => nameOf(one) === key);
}

export function valueOf(property: Property): Node {
  return property.type === 'ObjectProperty' ? property.value : property;
}

function isNode(value: unknown): value is Node {
  return typeof value === 'object' && value !== null && 'type' in value && 'start' in value;
}

const isPassedOn = (statement: Node | undefined) =>
  statement?.type === 'ExportNamedDeclaration' && Boolean(statement.source);
