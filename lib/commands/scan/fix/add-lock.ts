// Adds locks to one call of test().
import { addProperty, type Edit, insert, spaceBefore } from '../../editing/edits';
import { endOf, propertyOf, startOf, type Tree, valueOf } from '../../editing/tree';

/** Thrown with the reason why the user has to make this edit. */
export class LeftToUser extends Error {}

/** `line` and `column` are Playwright's, which count from 1 and point into the name of the function. */
export function lockEdits(tree: Tree, line: number, column: number, locks: string[]): Edit[] {
  const calls = tree.all('CallExpression').filter(({ callee: { loc }, arguments: given }) => {
    if (loc?.end.line !== line || given.length < 2) return false;
    // A byte order mark counts as a column here, and not in Playwright.
    const at = line === 1 && tree.text.startsWith('\uFEFF') ? column : column - 1;
    return at <= loc.end.column && (loc.start.line < line || loc.start.column <= at);
  });
  const call = calls.sort((one, other) => endOf(one.callee) - endOf(other.callee)).at(0);
  if (!call || call.arguments.length > 3 || call.arguments.some(({ type }) => type === 'SpreadElement')) {
    throw new LeftToUser('it is not a plain call of test()');
  }
  const [, details, body] = call.arguments;
  const names = locks.map((lock) => tree.literal(lock)).join(', ');
  const property = `lock: ${locks.length > 1 ? `[${names}]` : names}`;
  if (!body) return [insert(startOf(details), `{ ${property} },${spaceBefore(tree, details)}`)];

  if (details.type !== 'ObjectExpression' || details.properties.some(({ type }) => type === 'SpreadElement')) {
    throw new LeftToUser('its details are not written out, and may have a lock already');
  }
  const written = propertyOf(details, 'lock');
  if (!written) return [addProperty(tree, details, property)];
  const existing = valueOf(written);
  if (existing.type === 'ArrayExpression') {
    const last = existing.elements.at(-1);
    return [last ? insert(endOf(last), `, ${names}`) : insert(startOf(existing) + 1, names)];
  }
  if (!/^(String|Template)Literal$/.test(existing.type)) throw new LeftToUser('its lock is not written out');
  return [insert(startOf(existing), '['), insert(endOf(existing), `, ${names}]`)];
}
