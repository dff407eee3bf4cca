// Reads the fields of a query, a form or JSON, and tells names from values that may be secret or new each time.
import { passOver } from '../../../errors/debug-log';

export type Field = [name: string, value: string];

/** Nested fields get names such as `items.price`. A list also has a `length`. */
export function fieldsOf(content: unknown): Field[] {
  if (content instanceof URLSearchParams || content instanceof FormData) {
    return leavesOf(Object.fromEntries<unknown>(content), '');
  }
  if (typeof content !== 'string') return leavesOf(content, '');
  if (content === '') return [];
  try {
    return leavesOf(JSON.parse(content), '');
  } catch (error) {
    passOver('reading a body as JSON', error);
    // A body that is neither JSON nor a form has no names to tell a password by, so it is left unread.
    return /^[^\s=&]+=\S*$/.test(content) ? fieldsOf(new URLSearchParams(content)) : [];
  }
}

function leavesOf(value: unknown, name: string): Field[] {
  const below = (key: string) => [name, isPlainName(key) ? key : '*'].filter(Boolean).join('.');
  if (Array.isArray(value)) {
    return [[below('length'), String(value.length)], ...value.flatMap((item) => leavesOf(item, name))];
  }
  if (value === undefined) return [];
  if (typeof value === 'string') return [[name, value]];
  if (typeof value === 'number' || typeof value === 'boolean' || value === null) return [[name, String(value)]];
  // A buffer, a file or a stream.
  if (Object.getPrototypeOf(value) !== Object.prototype) return [];
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, below(key)));
}

/** Is it words that a programmer chose, such as `site-settings`, `v2` or `doku.php`? Only these are ever printed. */
export function isPlainName(text: string): boolean {
  if (/^(v\d\d?|_*e2e_*)$/.test(text)) return true;
  if (!/^[a-z_][a-z_.[\]-]{0,47}$/i.test(text)) return false;
  // Random letters make very long words, or very short ones where their case changes.
  const words = splitWords(text);
  if (words.length > 2 && text.length / words.length < 3.5) return false;
  return words.every((word) => word.length < 16 && !/[^aeiouy]{6}/.test(word));
}

/** A time, an id or a token. */
export function isVolatile(value: string): boolean {
  return /\d\d:\d\d|\d{10}|\d\.\d{6}/.test(value) || /(?=[a-z_-]*\d)(?=[\d_-]*[a-z])[\w-]{16}/i.test(value);
}

export function splitWords(text: string): string[] {
  const spaced = text.slice(0, 1000).replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2');
  return spaced.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}
