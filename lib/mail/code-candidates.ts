// Finds what has the shape of a code. Whether it is one is for code-evidence.ts to say.
import { IS, PASSWORD } from './code-words';
import type { Html } from './html';

export type Shape =
  /** 4 to 8 digits, or 5 to 10 capitals and digits. */
  | 'usual'
  | 'year'
  /** Any other run of characters that cannot be a word: `KQZHBT`, `a7k2m9`, `xT!48213&q`. */
  | 'random'
  /** What could also be a word or a name: `AKEMUR`, `ana1985`. */
  | 'word';

export type Candidate = {
  code: string;
  /** With the spaces that group it for the eye. */
  written: string;
  shape: Shape;
  isEmphasised: boolean;
  /** The rest of its line. */
  before: string;
  after: string;
  /** The nearest line comes first. For a cell, that is the heading of its column. */
  above: string[];
  below: string;
};

/** How many characters on each side can bear on a candidate. */
const CONTEXT = 200;
const LINKS_AND_ADDRESSES = /(?:[a-z]{2,20}:\/\/|www\.)[!-~]+|[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)*\.[a-z]{2,}/gi;
// A phone number, date, time, amount or host is one token, so that no part of it is taken for a code.
const DIGIT_GROUPS = /(?:\+?\d{1,4}\)? )+(?:\d{3,}|\d\d?(?! ?\p{L}))(?![\w:])/u;
const JOINED_WORDS =
  /[#$€£+/]?[\p{sc=Latin}\d]+(?:(?:[-_!?&^~@*$#%+]+|(?<=\d)[.,:/](?=\d)|\.(?=[a-z]))[\p{sc=Latin}\d]+)*[%/]?/u;
const TOKEN = new RegExp(`${DIGIT_GROUPS.source}|${JOINED_WORDS.source}`, 'gu');
const NAMES_PASSWORD = new RegExp(PASSWORD, 'iu');
const AFTER_PASSWORD = new RegExp(`${PASSWORD}(?:(?: \\p{L}+){0,2}? ?${IS}[ :：]*| ?[:：] ?)([!-~]+)`, 'diu');

export function candidatesIn(text: string, html?: Html): Candidate[] {
  const lines = linesOf(text, html);
  const labels = new Set(html?.links.map(({ label }) => label));
  return lines.flatMap((line, index) => {
    const heading = html?.headings.get(line);
    const above = [heading, lines[index - 1], lines[index - 2]].flatMap((one) => (one ? one.slice(-CONTEXT) : []));
    const below = (lines[index + 1] ?? '').slice(0, CONTEXT);
    return tokensIn(line, above[0] ?? '', html).flatMap(({ written, at }) => {
      const [code, shape] = [written.replaceAll(' ', ''), shapeOf(written)];
      // A button, or a row of them such as a rating from 1 to 5.
      const isButton = (!/\d/.test(code) && labels.has(written)) || code.split('').every((one) => labels.has(one));
      if (!shape || isButton) return [];
      const [before, after] = [line.slice(0, at).slice(-CONTEXT), line.slice(at + written.length).slice(0, CONTEXT)];
      const isEmphasised = html?.emphasised.has(written) ?? false;
      return { code, written, shape, isEmphasised, before, after, above, below };
    });
  });
}

function linesOf(text: string, html?: Html): string[] {
  let plain = text
    .replace(/\p{Cf}/gu, '')
    .replace(/[‐‑]/g, '-')
    .replace(LINKS_AND_ADDRESSES, '<link>');
  // Only a margin parts the code from its label in `is<b>493817</b>`.
  for (const part of html?.emphasised ?? []) {
    if (shapeOf(part) !== 'usual') continue;
    plain = plain.replace(new RegExp(`(?<=[a-z])${part}|${part}(?=[A-Z][a-z])`, 'g'), ' $& ');
  }
  const lines = plain.split('\n').map((line) => line.replace(/\s+/g, ' ').trim());
  return lines.filter((line) => /[\p{L}\d]/u.test(line));
}

/** Two halves, as in `K7Q 2MX`, make one token. */
function tokensIn(line: string, lineAbove: string, html?: Html) {
  const isHalf = (part: string) => /^(?:[A-Z\d]*\d[A-Z\d]*|[B-DF-HJ-NP-TV-Z]+)$/.test(part) && part.length <= 5;
  const password = passwordIn(line, lineAbove, html);
  const tokens = password ? [password] : [];
  for (const { 0: written, index: at } of line.matchAll(TOKEN)) {
    const isInPassword = password && at >= password.at && at < password.at + password.written.length;
    if (isInPassword || /^[#$€£+/]|[%/]$/.test(written)) continue;
    const last = tokens.at(-1);
    const isPair = last && line.slice(last.at, at) === `${last.written} ` && last.written.length === written.length;
    if (isPair && isHalf(last.written) && isHalf(written)) last.written += ` ${written}`;
    else tokens.push({ written, at });
  }
  return tokens;
}

/** A password can hold any punctuation. Only quotes, and the full stop or comma of a sentence, are not its own. */
function passwordIn(line: string, lineAbove: string, html?: Html) {
  const [start, end] = AFTER_PASSWORD.exec(line)?.indices?.[1] ?? [];
  const isWholeLine = /^[!-~]+$/.test(line) && NAMES_PASSWORD.test(lineAbove);
  if (start === undefined && !isWholeLine) return undefined;
  const run = isWholeLine ? line : line.slice(start, end);
  const bare = run.replace(/[.,]$/, '').replace(/^(\*\*?|["'`])(.+)\1$/, '$2');
  const written = isWholeLine || html?.emphasised.has(run) ? run : bare;
  // A number, a "Label:value" or a link is read like any other text.
  const isPlain = /^\W*\d+(\W*|[.,(][A-Z]?[a-z]+)$|^\p{L}+:\w+$|<link>/u.test(written);
  return isPlain ? undefined : { written, at: line.indexOf(written, start) };
}

function shapeOf(written: string): Shape | undefined {
  const groups = written.split(/[ -]/);
  const characters = groups.join('');
  const isEven = groups.every(({ length }) => length === groups[0]?.length);
  if (/^(19|20)\d\d([ -](19|20)\d\d)?$/.test(written)) return 'year';
  if (/^\d{4,}$/.test(characters) && isEven) return characters.length <= 8 ? 'usual' : 'random';
  const isHostOrDate = /\w\.[a-z]{2,}\W?$|^\d{4}-\d\d-\d\d/.test(written);
  if (!/^[!-~]{5,128}$/.test(characters) || !/[a-z]/i.test(characters) || isHostOrDate) return undefined;
  if (/^(?=.*\d)[A-Z\d]{5,10}$/.test(characters) && groups.length <= 2) return 'usual';
  if (/^([A-Z]?[a-z]{2,}[-_.]?\d+|\d+-?[a-z]{3,})$/.test(written)) return 'word';
  const cannotBeSaid = /\d|[b-df-hj-np-tv-xz]{6}|^[^aeiouy]+$|[!?&^~@*$#%+]\w/i.test(characters);
  if (cannotBeSaid || /[a-z][A-Z].*[a-z][A-Z]/.test(written) || (isEven && groups.length > 2)) return 'random';
  return isEven && /^[A-Za-z]{5,10}$/.test(characters) && /\B[A-Z]/.test(written) ? 'word' : undefined;
}
