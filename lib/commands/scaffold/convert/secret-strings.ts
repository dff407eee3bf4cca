// Which strings of the old sign-in are left out of the adapter's comment. A secret can have any name, so a string is
// shown only where it is known to be an address, a selector or a message.
import type { Node } from '@babel/types';
import { isSecretName } from '../../../errors/secret-values';
import { nameOf, type Tree } from '../../editing/tree';

const TAKES_A_NAME =
  /^(goto|getBy\w+|(frameL|l)ocator|waitFor\w+|toHave(URL|Title)|get|post|put|patch|delete|fetch|click|check|press|\w+Item|Error|require)$/;
const TAKES_A_NAME_AND_A_VALUE = /^(fill|type|selectOption)$/;
const HARMLESS_KEY = /^(name|hasText|path|url|baseURL|method|state|waitUntil|domain|content-type|grant_type|scope)$/i;

export function mayBeSecret(tree: Tree, within: Node): Node[] {
  const templates = tree.all('TemplateLiteral', within);
  const strings = [
    ...tree.all('StringLiteral', within),
    ...templates.filter(({ expressions }) => expressions.length === 0),
  ];
  const addresses = [...strings, ...templates].filter((node) => hasSecretInAddress(tree.textOf(node)));
  return [...new Set([...strings.filter((node) => !isHarmless(node, tree.parentOf(node))), ...addresses])];
}

function hasSecretInAddress(text: string): boolean {
  const parameters = text.match(/(?<=[?&#])[\w-]+(?==)/g) ?? [];
  return /\/\/[^/]*@/.test(text) || parameters.some((name) => isSecretName(name));
}

function isHarmless(node: Node, parent: Node | undefined): boolean {
  if (parent?.type === 'ObjectProperty') return parent.key === node || HARMLESS_KEY.test(nameOf(parent));
  if (parent?.type === 'ImportDeclaration' || parent?.type === 'MemberExpression') return true;
  if (parent?.type !== 'CallExpression' && parent?.type !== 'NewExpression') return false;
  const name = nameOf(parent.callee);
  const takesName = TAKES_A_NAME.test(name) || (TAKES_A_NAME_AND_A_VALUE.test(name) && parent.arguments.length > 1);
  return takesName && parent.arguments[0] === node;
}
