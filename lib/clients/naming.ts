// Whom the text of a request or a reply is about.
import type { Identity } from '../adapter/app';
import { passOver } from '../errors/debug-log';
import { digest } from '../state/files';
import { escapeRegExp } from './secrets';

/** A value in a body, with the keys that lead to it. The items of a list share a path. */
export type Field = { path: string; value: string };

type Named = Pick<Identity, 'username' | 'email'>;

export const SIGN_IN_PATH = /log-?_?in|sign-?_?in|session|auth|token/i;
const ID_KEY = /^(_?id|u?uid|sub|pk|user_?id)$/i;

/** The fields of JSON or a form. Undefined for any other text. */
export function fieldsOf(body: string): Field[] | undefined {
  try {
    const parsed: unknown = JSON.parse(body);
    if (typeof parsed === 'object') return leavesOf(parsed, '');
  } catch (error) {
    passOver('reading a body as JSON, before trying it as a form', error);
  }
  const parts = [...body.matchAll(/form-data; name="(.*?)"\r\n\r\n(.*?)\r\n--/gs)].map(([, name, value]) => [
    name,
    value,
  ]);
  const pairs = /^[^\s=&<]+=\S*$/.test(body) ? [...new URLSearchParams(body)] : parts;
  return pairs.length > 0 ? pairs.map(([path, value]) => ({ path, value })) : undefined;
}

export function isNameOf(value: string, user: Named): boolean {
  return namesOf(user).includes(value.trim().toLowerCase());
}

/** As a word of its own: `ana` is not in `banana` or `ana2`. */
export function mentions(text: string, user: Named): boolean {
  const names = namesOf(user).flatMap((name) => [name, encodeURIComponent(name)]);
  const patterns = names.map(escapeRegExp);
  return patterns.length > 0 && new RegExp(`(?<![\\p{L}\\d])(${patterns.join('|')})(?![\\p{L}\\d])`, 'iu').test(text);
}

export function hasPassword(fields: Field[]): boolean {
  return fields.some(({ path, value }) => value && /pass|pwd/i.test(keyOf(path)));
}

/**
 * Marks are digests of the places in which replies name a user: a field with its name, an id beside that field (which
 * outlasts a change of name), or else the text as a whole.
 */
export function marksOf(replies: string[], user: Named): string[] {
  const places = replies.flatMap((reply) => {
    const fields = fieldsOf(reply);
    if (!fields) return mentions(reply, user) ? ['text'] : [];
    // An account that is called "admin" shares that word with the role of every other admin.
    const names = fields.filter(({ path, value }) => isNameOf(value, user) && !/role|group|type|kind/i.test(path));
    const parents = names.map(({ path }) => parentOf(path));
    const ids = fields.filter(({ path }) => ID_KEY.test(keyOf(path)) && parents.includes(parentOf(path)));
    return [...names, ...ids].map(placeOf);
  });
  return [...new Set(places)].map(markOf);
}

export function hasAnyMark(replies: string[], user: Named, marks: string[]): boolean {
  if (marksOf(replies, user).some((mark) => marks.includes(mark))) return true;
  // Only a user whose name has changed costs a digest of every field.
  const fields = replies.flatMap((reply) => fieldsOf(reply) ?? []);
  return fields.some((field) => marks.includes(markOf(placeOf(field))));
}

function leavesOf(value: unknown, path: string): Field[] {
  if (Array.isArray(value)) return value.flatMap((item) => leavesOf(item, `${path}[]`));
  if (typeof value !== 'object' || !value) return [{ path, value: String(value) }];
  return Object.entries(value).flatMap(([key, item]) => leavesOf(item, `${path}.${key}`));
}

const namesOf = ({ username, email }: Named) => [username, email].filter(Boolean).map((name) => name.toLowerCase());
const keyOf = (path: string) => path.slice(path.lastIndexOf('.') + 1);
const parentOf = (path: string) => path.slice(0, path.lastIndexOf('.') + 1);
const placeOf = ({ path, value }: Field) => `${path}=${value}`;
const markOf = (place: string) => digest(place).slice(0, 12);
