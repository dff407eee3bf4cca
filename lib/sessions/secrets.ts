import { stripVTControlCharacters } from 'node:util';
import type { User } from '../adapter/app';
import type { Session } from './session';

const SECRET_FIELD = /pass|secret|token|otp|code|key|pin|seed/i;
const SECRET_HEADER = /^(\s*(?:- )?[\w-]*(?:cookie|authorization|token|key|secret)[\w-]*: ).+$/gim;

/** The text with the user's secrets, the session's tokens, and the secret headers of Playwright's call logs hidden. */
export function redact(text: string, user: User, session?: Session): string {
  const fields = Object.entries(user).flatMap(([name, value]) => (SECRET_FIELD.test(name) && value ? [value] : []));
  const tokens = [
    ...Object.values(session?.headers ?? {}).flatMap((value) => value.split(' ')),
    ...(session?.storage.cookies ?? []).map(({ value }) => value),
  ].filter((token) => token.length >= 8);
  const secrets = [...passwordForms(user), ...[...fields.map(String), ...tokens].flatMap(formsOf)];
  // Colours go first: a failed `expect` paints parts of a value, which would split a secret.
  return stripVTControlCharacters(text).replace(anyOf(secrets), '***').replace(SECRET_HEADER, '$1***');
}

export function holdsPassword(json: string, user: User): boolean {
  return anyOf(passwordForms(user)).test(json);
}

function passwordForms({ username, password }: User): string[] {
  return [...formsOf(password), Buffer.from(`${username}:${password}`).toString('base64')];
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
    Buffer.from(secret).toString('base64'),
  ];
}

function anyOf(secrets: string[]): RegExp {
  const patterns = secrets
    .filter(Boolean)
    .sort((a, b) => b.length - a.length)
    .map((secret) => {
      const literal = secret.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
      // Hiding a password such as "a" inside every word would spell it out, and ruin the message.
      return secret.length < 4 ? `(?<!\\w)${literal}(?!\\w)` : literal;
    });
  return new RegExp(patterns.join('|'), 'g');
}
