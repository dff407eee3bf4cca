// A wish is the kind of account that a test asks for: a role, and any attributes such as `{ plan: 'pro' }`.
import type { User } from '../adapter/app';
import { firstOf, PlainError } from '../errors/messages';
import { isSecretName } from '../errors/secret-values';
import { keyOf } from '../settings/names';
import { readBoolean } from '../tables/notations';

export type Attributes = Record<string, string | number | boolean>;
export type Wish = { role: string; attributes: Attributes };

/** Every user has these. Its other fields are its attributes. */
export const OWN_FIELDS = ['username', 'password', 'email', 'role'];
const MOST_VALUES = 10;

/** `option` is what a message calls the attributes. */
export function checkAttributes(given: unknown, option: string): Attributes {
  if (typeof given !== 'object' || !given || Array.isArray(given)) {
    throw new PlainError(`${option} must be an object of attributes, such as { plan: 'pro' }.`);
  }
  for (const [name, value] of Object.entries(given)) {
    if (name === 'role') throw new PlainError(`${option} cannot choose the role. Use the option role.`);
    if (['string', 'number', 'boolean'].includes(typeof value)) continue;
    const found = value === undefined ? 'is undefined' : 'is not text, a number or a boolean';
    throw new PlainError(`In ${option}, ${name} ${found}. Give it a single value, or leave it out.`);
  }
  return given as Attributes;
}

export function hasAttributes({ attributes }: Wish): boolean {
  return Object.keys(attributes).length > 0;
}

/** The same for equal wishes. */
export function keyOfWish({ role, attributes }: Wish): string {
  return JSON.stringify([role, ...Object.entries(attributes).sort()]);
}

export function meets(user: User, { role, attributes }: Wish): boolean {
  return user.role === role && Object.entries(attributes).every(([name, value]) => isSame(cellOf(user, name), value));
}

/** Such as ` with plan "pro" and seats 5`, or nothing. */
export function describeAttributes({ attributes }: Wish): string {
  const parts = Object.entries(attributes).map(([name, value]) => `${name} ${show(name, value)}`);
  return parts.length > 0 ? ` with ${parts.join(' and ')}` : '';
}

/** What these accounts have in the columns that the wish names, for a wish that none of them meets. */
export function describeValues(users: User[], { attributes }: Wish): string {
  const names = Object.keys(attributes);
  const missing = names.find((name) => users.every((user) => cellOf(user, name) === undefined));
  if (missing) return `The pool has no column ${missing}. Its columns are: ${Object.keys(users[0]).join(', ')}.`;
  const rows = users.map((user) => names.map((name) => `${name} ${show(name, cellOf(user, name))}`).join(', '));
  return `They have:\n  ${firstOf([...new Set(rows)], MOST_VALUES).join('\n  ')}`;
}

export function asInSpreadsheet(value: unknown): string {
  return String(value).normalize().trim().toLowerCase();
}

function cellOf(user: User, name: string): User[string] {
  return Object.entries(user).find(([field]) => keyOf(field) === keyOf(name))?.[1];
}

/** Text is compared as text, so that the code "007" is not "7". */
function isSame(cell: User[string], wanted: Attributes[string]): boolean {
  if (cell === undefined) return false;
  const text = asInSpreadsheet(cell);
  if (typeof wanted === 'boolean') return readBoolean(text) === wanted;
  return typeof wanted === 'number' ? text !== '' && Number(text) === wanted : text === asInSpreadsheet(wanted);
}

function show(name: string, value: User[string]): string {
  return isSecretName(name) ? '***' : JSON.stringify(value ?? '');
}
