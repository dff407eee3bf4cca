// Turns a request and its reply into what is kept of them: names, and hashes that can be compared.
import { isSecretName } from '../../../errors/secret-values';
import { fieldsOf, isPlainName, isVolatile, splitWords } from './fields';
import { type Exchange, hashOf } from './protocol';

export type RawRequest = { method: string; url: string; params?: unknown; body?: unknown };

/** Stands for a secret, and for a value that is new each time. */
const ANY_VALUE = '*';
const MOST_PARTS = 2000;
/** A larger body is not looked into. */
export const MOST_BYTES = 1e6;

/** Fields that say what a request does, where one address serves many purposes. */
const OPERATION = /^(operationName|operation|method|action|op|do|cmd|command|call|_method)$/i;
const READING = /^(get|list|search|find|fetch|read|query|load|show|count|view|lookup)$/;
const WRITING = `set unset toggle enable disable on off open close start stop add remove delete create update save reset
  clear change rename switch lock unlock ban publish approve cancel restore logout signout`.split(/\s+/);
const USERNAME = /(^|\.)(user(_?name)?|e-?mail|login|u|identifier)$/i;

export function describeRequest({ method, url, params, body }: RawRequest): Exchange {
  const base = 'http://base/';
  const { pathname, search } = new URL(URL.canParse(url, base) ? url : '/', base);
  const segments = pathname.split('/');
  const ids = segments.filter((segment) => segment !== '' && !isPlainName(segment));
  const fields = [search.slice(1), params, typeof body === 'string' && body.length > MOST_BYTES ? '' : body].flatMap(
    fieldsOf,
  );
  if (ids.length > 0) fields.push([':id', ids.join('/')]);
  const graphql = /^\s*(?:(query|mutation)\b[^{]*)?\{\s*(\w+)/.exec(valueOf(fields, /^query$/) ?? '');
  const operation = [valueOf(fields, OPERATION), graphql?.[2]].find((text) => text && isPlainName(text));
  const shownPath = segments.map((segment) => (ids.includes(segment) ? ':id' : segment)).join('/');
  const name = `${method.toUpperCase()} ${shownPath}${operation ? ` (${operation})` : ''}`;

  // A sign-in's body says whose account it is, however many sessions it opens.
  const hasPassword = fields.some(([field]) => isSecretName(field, 'surely') || field === 'p');
  const username = hasPassword ? valueOf(fields, USERNAME) : undefined;
  const open = fields.filter(([field, value]) => !isSecretName(field, 'surely') && field !== 'p' && !isVolatile(value));
  const words = [...segments.filter(isPlainName), ...open.flat()].flatMap((text) => [
    text.toLowerCase(),
    ...splitWords(text),
  ]);
  return {
    name,
    seems: graphql ? (graphql[1] === 'mutation' ? 'write' : 'read') : guess(method, operation, segments),
    sent: {
      ...Object.fromEntries(fields.map(([field]) => [field, ANY_VALUE])),
      ...Object.fromEntries(open.map(([field, value]) => [field, hashOf(value.toLowerCase())])),
    },
    words: [...new Set(words)].slice(0, MOST_PARTS).map(hashOf),
    accounts: username ? [hashOf(username)] : [],
  };
}

/** A verb in the operation or at the end of the path counts for more than the method. */
function guess(method: string, operation: string | undefined, segments: string[]): Exchange['seems'] {
  const words = splitWords(operation ?? segments.findLast(isPlainName) ?? '');
  if (words.some((word) => WRITING.includes(word))) return 'write';
  if (/^post$/i.test(method)) return READING.test(words[0] ?? '') ? 'read' : 'write';
  return /^(get|head|options)$/i.test(method) ? 'read' : 'write';
}

/** `body` is undefined if it is too large. */
export function describeReply(status: number, body: Buffer | string | undefined): string[] {
  if (body === undefined || body.length > MOST_BYTES) return [`HTTP status=${status}`, 'size=large'];
  const text = String(body);
  const words = () => text.split(/[\s<>"'=,;()]+/, 10 * MOST_PARTS).filter(Boolean);
  const fields = /^\s*[[{]/.test(text) ? fieldsOf(text) : words().map((word) => ['', word]);
  const steady = fields.filter(([field, value]) => !isSecretName(field, 'surely') && !isVolatile(value));
  const parts = new Set(steady.map(([field, value]) => `${field}=${hashOf(value.toLowerCase())}`));
  return [`HTTP status=${status}`, ...parts].slice(0, MOST_PARTS);
}

export function accountsIn(headers: Record<string, string>): string[] {
  const all = Object.entries(headers);
  const cookies = all.flatMap(([name, value]) => (/^cookie$/i.test(name) ? value.split('; ') : []));
  const carriers = [...all, ...cookies.map((cookie) => cookie.split(/=(.*)/))];
  const isSignIn = (name: string) =>
    /sess|sid$|auth|token|jwt|login|user|account/i.test(name) && !/[cx]srf|agent|consent|^:|^sec-/i.test(name);
  return carriers.flatMap(([name, value]) => (value && isSignIn(name) ? hashOf(value) : []));
}

function valueOf(fields: [string, string][], name: RegExp): string | undefined {
  return fields.find(([field]) => name.test(field))?.[1];
}
