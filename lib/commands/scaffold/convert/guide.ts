// What the user needs to know of the old sign-in: its steps, and what else it did.
import type { Node } from '@babel/types';
import { applyEdits, replace } from '../../editing/edits';
import { contains, endOf, isFunction, lineOf, nameOf, startOf, type Tree } from '../../editing/tree';
import { mayBeSecret } from './secret-strings';
import type { SignIn } from './sign-ins';
import { type Credential, credentialsOf, extraSteps } from './steps';

/** The lines of the comment, without their slashes. */
export function guideTo(signIns: SignIn[]): string[] {
  return [...new Set(signIns.map(({ tree }) => tree))].flatMap((tree) => {
    const bodies = signIns.filter((one) => one.tree === tree).flatMap((one) => one.bodies);
    const steps = bodies.flatMap((body) => body.steps);
    const credentials = credentialsOf(steps).filter((one) => one.tree === tree);
    const quote = (node: Node) => linesOf(tree, node, credentials).map((line) => `  ${line}`.trimEnd());
    // The file may be deleted, and its functions with it.
    const functions = new Map(
      steps.flatMap(({ target, name }) => (target?.tree === tree ? [[target.node, name]] : [])),
    );
    const unquoted = [...functions].filter(([one]) => !bodies.some(({ node }) => contains(node, one)));
    return [
      `These were the steps of ${tree.name}:`,
      ...bodies.flatMap(({ node }) => quote(node)),
      ...unquoted.flatMap(([node, name]) => [`And those of its function ${name}:`, ...quote(node)]),
    ];
  });
}

/** The lines of the old file on which it did more than sign in. */
export function extraLines({ tree, bodies }: SignIn): number[] {
  const hooks = tree.all('CallExpression').filter(({ callee }) => /^(before|after)(All|Each)$/.test(nameOf(callee)));
  const assigned = bodies.flatMap(({ node }) => tree.all('AssignmentExpression', node));
  const variables = assigned.filter(({ left }) => tree.textOf(left).startsWith('process.env'));
  const lines = [...bodies.flatMap(({ steps }) => extraSteps(steps)), ...variables, ...hooks].map(lineOf);
  return [...new Set(lines)].sort((one, other) => one - other);
}

function linesOf(tree: Tree, body: Node, credentials: Credential[]): string[] {
  const block = isFunction(body) && body.body.type === 'BlockStatement' ? body.body : undefined;
  const [start, end] = block ? [startOf(block) + 1, endOf(block) - 1] : [startOf(body), endOf(body)];
  const own = credentials.filter(({ node }) => contains(body, node));
  const named = own.flatMap(({ node, field }) => {
    const property = tree.parentOf(node);
    const isShorthand = property?.type === 'ObjectProperty' && property.shorthand;
    const isEmail = /e-?mail|@/i.test(tree.textOf(property ?? node)) && field === 'username';
    return isShorthand ? [] : replace(node, `user.${isEmail ? 'email' : field}`);
  });
  const hidden = mayBeSecret(tree, body).filter(
    (node) => !named.some(({ start, end }) => start <= startOf(node) && endOf(node) <= end),
  );
  const inBody = [...named, ...hidden.map((node) => replace(node, "'…'"))].map((edit) => ({
    ...edit,
    start: edit.start - start,
    end: edit.end - start,
  }));
  const lines = applyEdits(tree.text.slice(start, end), inBody).split(/\r?\n|[\r\u2028\u2029]/);
  const code = lines.slice(lines.findIndex(hasCode), lines.findLastIndex(hasCode) + 1);
  const indent = Math.min(...code.filter(hasCode).map((line) => line.search(/\S/)));
  return code.map((line) => line.slice(indent).replaceAll('\t', '  '));
}

const hasCode = (line: string) => line.trim() !== '';
