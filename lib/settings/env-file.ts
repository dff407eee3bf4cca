import { readFileSync, statSync } from 'node:fs';
import { parse } from 'dotenv';
import { decodeText } from './decode-text';

/** `doubt` says why the line may not mean what `value` holds. */
export type EnvEntry = { name: string; value: string; line: number; doubt?: string };

const QUOTED = ['"', "'", '`'].map((quote) => `${quote}(?:\\\\${quote}|[^${quote}])*${quote}`).join('|');
/** One assignment, which may span lines inside quotes, or else one line of anything. */
const STATEMENT = new RegExp(
  `[^\\S\\n]*(?:export +)?([\\w.-]+)(?:[^\\S\\n]*=|: )(?:[^\\S\\n]*(${QUOTED})[^\\S\\n]*(?:#.*)?$|(.*))\\n?|.*\\n?`,
  'gm',
);

/** Reads the file as dotenv does, but notices what dotenv would silently cut, mangle or skip. */
export function readEnvFile(file: string): { entries: EnvEntry[]; strayLines: number[] } {
  // A folder named .env is usually a Python environment.
  const absent = statSync(file, { throwIfNoEntry: false })?.isDirectory() ?? true;
  const text = absent ? '' : decodeText(readFileSync(file), file);
  const entries: EnvEntry[] = [];
  const strayLines: number[] = [];
  let line = 1;
  for (const [statement, name, quoted, bare = ''] of text.matchAll(STATEMENT)) {
    if (name) entries.push({ name, line, ...(quoted ? readQuoted(name, quoted) : readBare(bare)) });
    else if (!/^\s*(#|$)/.test(statement)) strayLines.push(line);
    line += statement.split('\n').length - 1;
  }
  return { entries, strayLines };
}

function readQuoted(name: string, quoted: string) {
  // Between double quotes dotenv turns \n and \r into line breaks, which would split "C:\new".
  const isPath = /_(FILE|PATH|DIR)$/.test(name) || /^.([a-z]:|\.\.?|\\)\\/i.test(quoted);
  return { value: isPath ? quoted.slice(1, -1) : dotenvValue(quoted) };
}

function readBare(bare: string) {
  const written = bare.replace(/\s#.*/, '').trim();
  if (written.includes('#')) {
    return { value: written, doubt: 'has a # at which dotenv would cut it. Put the value in single quotes.' };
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
