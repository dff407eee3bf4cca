import { readFileSync, statSync } from 'node:fs';
import { parse } from 'dotenv';
import { PlainError } from '../errors/messages';
import { decodeText } from './decode-text';
import { isSecretName } from '../errors/secret-values';

/** `doubt` says why the line may not mean what `value` holds. So does `remark`, but the value is used anyway. */
export type EnvEntry = { name: string; value: string; line: number; doubt?: string; remark?: string };

const MAX_MB = 1;
const NOT_EXPANDED =
  'variables are not expanded in .env. Write the full value. If the text is right as it is, put it in single quotes.';

const QUOTED = ['"', "'", '`'].map((quote) => `${quote}(?:\\\\${quote}|[^${quote}])*${quote}`).join('|');
/** One assignment, which may span lines inside quotes, or else one line of anything. */
const STATEMENT = new RegExp(
  `[^\\S\\n]*(?:export[ \\t]+)?([\\w.-]+)(?:[^\\S\\n]*=|: )(?:[^\\S\\n]*(${QUOTED})[^\\S\\n]*(?:#.*)?$|(.*))\\n?|.*\\n?`,
  'gm',
);

/** `${NAME}`, `$(command)`, `$NAME` or Windows' `%NAME%`. */
const VARIABLE = /\$[{(][A-Za-z_]|\$([A-Za-z_]\w*)|%([A-Za-z_]\w+)%/g;

/** Reads the file as dotenv does, but notices what dotenv would silently cut, mangle or skip. */
export function readEnvFile(file: string): { entries: EnvEntry[]; strayLines: number[] } {
  // A folder named .env is usually a Python environment.
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats || stats.isDirectory()) return { entries: [], strayLines: [] };
  if (stats.size > MAX_MB * 2 ** 20) {
    throw new PlainError(`${file} is over the limit of ${MAX_MB} MB. Move large values into files of their own.`);
  }
  const text = decodeText(readFileSync(file), file);
  const expandable: EnvEntry[] = [];
  const entries: EnvEntry[] = [];
  const strayLines: number[] = [];
  let line = 1;
  for (const [statement, name, quoted, bare = ''] of text.matchAll(STATEMENT)) {
    if (name) {
      const entry = { name, line, ...(quoted ? readQuoted(name, quoted) : readBare(bare)) };
      entries.push(entry);
      if (!quoted?.startsWith("'")) expandable.push(entry);
    } else if (!/^\s*(#|$)/.test(statement)) strayLines.push(line);
    line += statement.split('\n').length - 1;
  }
  const defined = new Set([...Object.keys(process.env), ...entries.map((entry) => entry.name)]);
  for (const entry of expandable) noteVariables(entry, defined);
  return { entries, strayLines };
}

/** A shell or Docker Compose would replace `${HOST}`. Here it stays, so say so wherever it is unlikely to be meant. */
function noteVariables(entry: EnvEntry, defined: Set<string>): void {
  const { name, value } = entry;
  const isPlace = /(^|_)(URL|URI|HOST|FILE|PATH|DIR)$/i.test(name) || /^[\w+]+:\/\//.test(value);
  const isSecret = !isPlace && (name === 'ACCOUNTS' || isSecretName(name));
  // A password may hold any $, in an address too. It gets a remark only if it is a variable and nothing else.
  const [, password = ''] = /^[\w+]+:\/\/[^:/@]*:([^/]*)@/.exec(value) ?? [];
  const [, braced, bare = ''] = /^\$(?:\{(\w+)\}|(\w+))$/.exec(isSecret ? value : password) ?? [];
  if (braced || defined.has(bare)) entry.remark = `has a password that looks like a variable, but ${NOT_EXPANDED}`;
  if (isSecret) return;
  const rest = value.replace(`:${password}@`, '@');
  const [origin = '', beforeHost = ''] = /^(\w+:\/\/(?:[^/]*@)?)[^/?]*/.exec(rest) ?? [];
  for (const { 0: text, 1: dollarName, 2: windowsName, index } of rest.matchAll(VARIABLE)) {
    const variable = dollarName ?? windowsName;
    // `/odata/$metadata` and `caf%C3%A9` are not variables.
    const looksLikeOne =
      /^(\$|%(?![\dA-F]{2}))[A-Z_][A-Z\d_]+%?$/.test(text) ||
      index === 0 ||
      (index >= beforeHost.length && index < origin.length);
    const isLikely = isPlace || /[/\\]/.test(rest.charAt(index + text.length));
    if (variable === undefined || defined.has(variable) || (isLikely && looksLikeOne)) {
      entry.doubt ??= `refers to a variable, but ${NOT_EXPANDED}`;
    }
  }
}

function readQuoted(name: string, quoted: string) {
  // Between double quotes dotenv turns \n and \r into line breaks, which would split "C:\new".
  const isPath = /_(FILE|PATH|DIR)$/.test(name) || /^.([a-z]:|\.\.?|\\)\\/i.test(quoted);
  return { value: isPath ? quoted.slice(1, -1) : dotenvValue(quoted) };
}

function readBare(bare: string) {
  const written = bare.replace(/\s#.*/, '').trim();
  if (written.includes('#')) {
    return {
      value: written,
      doubt:
        'has a #, which other tools read as the start of a comment, so they would cut the value there. Put the value in single quotes.',
    };
  }
  const value = dotenvValue(written);
  if (/^["'`“”‘’„]/.test(value)) {
    return { value, doubt: 'has an unclosed or curly quote. Put the value in straight single quotes.' };
  }
  return { value };
}

function dotenvValue(written: string): string {
  return parse(`VALUE=${written}`).VALUE ?? '';
}
