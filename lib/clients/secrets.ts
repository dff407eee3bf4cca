import { stripVTControlCharacters } from 'node:util';
import type { User } from '../adapter/app';
import { isSecretName } from '../errors/secret-values';
import { type Item, itemsOf, type Session } from './session';

const HEADER_LINE = /^(\s*(?:- )?([\w-]+): ).+$/gm;

/** The text with the user's secrets, the session's tokens, and the secret headers of Playwright's call logs hidden. */
export function redact(text: string, user?: User, session?: Session): string {
  const tokens = [
    ...Object.values(session?.headers ?? {}).flatMap((value) => value.split(' ')),
    ...(session ? itemsOf(session) : []).flatMap(({ data }) => ('value' in data ? [String(data.value)] : [])),
  ].filter((token) => token.length >= 8 && token.length <= 8192);
  const secrets = [...(user ? secretForms(user) : []), ...tokens.flatMap(formsOf)];
  // Colours go first: a failed `expect` paints parts of a value, which would split a secret.
  const hidden = stripVTControlCharacters(text).replace(anyOf(secrets), '***');
  return hidden.replace(HEADER_LINE, (line, start: string, name: string) =>
    isSecretName(name) ? `${start}***` : line,
  );
}

/** Matches the password and the secret columns of any of these users, in each of their forms. */
export function secretsOf(users: User[]): RegExp {
  return anyOf(users.flatMap(secretForms));
}

/** Could it be a session id or a token, and not a preference or a record of consent? */
export function looksLikeSignIn({ name, data }: Item): boolean {
  const isHidden = 'httpOnly' in data && data.httpOnly === true;
  return (isHidden || /sess|sid$|auth|token|jwt|login|user/i.test(name)) && !/[cx]srf|consent/i.test(name);
}

export function holdsPassword(json: string, user: User): boolean {
  return anyOf(passwordForms(user)).test(json);
}

export function escapeRegExp(text: string): string {
  return text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
}

function secretForms(user: User): string[] {
  const fields = Object.entries(user).flatMap(([name, value]) => (isSecretName(name) && value ? [value] : []));
  return [...passwordForms(user), ...fields.map(String).flatMap(formsOf)];
}

function passwordForms({ username, email, password }: User): string[] {
  if (!password) return [];
  return [...formsOf(password), ...[username, email].flatMap((name) => inBase64(`${name}:${password}`))];
}

/** The ways in which a secret is written in JSON, code, addresses, forms and HTML. */
function formsOf(secret: string): string[] {
  const quoted = (text: string) => JSON.stringify(text).slice(1, -1);
  const html = secret.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  const htmlQuoted = html.replaceAll('"', '&quot;');
  return [
    ...[secret, quoted(secret), quoted(quoted(secret)), secret.replace(/['\\]/g, '\\$&')],
    ...[encodeURI(secret), encodeURIComponent(secret), new URLSearchParams({ s: secret }).toString().slice(2)],
    ...[html, htmlQuoted, ...['&#39;', '&#039;', '&#x27;'].map((entity) => htmlQuoted.replaceAll("'", entity))],
    ...inBase64(secret),
  ];
}

/** Node encodes UTF-8, and a page's `btoa` Latin-1. */
function inBase64(text: string): string[] {
  return (['utf8', 'latin1'] as const).map((encoding) => Buffer.from(text, encoding).toString('base64'));
}

function anyOf(secrets: string[]): RegExp {
  const patterns = [...new Set(secrets)]
    .filter(Boolean)
    .sort((a, b) => b.length - a.length)
    .map((secret) => {
      const literal = escapeRegExp(secret);
      // Hiding a password such as "a" inside every word would spell it out, and ruin the message.
      return secret.length < 4 ? `(?<!\\w)${literal}(?!\\w)` : literal;
    });
  return new RegExp(patterns.join('|') || '(?!)', 'g');
}
