// Reads the code that the manual shows, so that tests can compile and run it.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { repository } from './processes';

export const readPage = (name: string) => readFileSync(path.join(repository, name), 'utf8');

/** The text from a heading to the next one of any level. */
export function section(page: string, heading: string): string {
  const text = page.split(/^#+ /m).find((part) => part.startsWith(`${heading}\n`));
  if (text === undefined) throw new Error(`The page has no heading "${heading}".`);
  return text;
}

export function codeBlocks(text: string, language: string): string[] {
  return [...text.matchAll(/^```(\w*)\n(.*?)^```/gms)].flatMap(([, kind, code]) => (kind === language ? [code] : []));
}

/** One side of each `diff` block that shows a whole TypeScript file. */
export function diffSides(text: string, side: 'before' | 'after'): string[] {
  const otherSide = side === 'before' ? /^\+.*\n/gm : /^-.*\n/gm;
  const diffs = codeBlocks(text, 'diff').filter((diff) => /^ \/\/ \S+\.ts\n/.test(diff));
  return diffs.map((diff) => diff.replace(otherSide, '').replace(/^[ +-]/gm, ''));
}

/** Snippets by the path in their first line. */
export function byPath(snippets: string[]): Record<string, string> {
  return Object.fromEntries(snippets.map((code) => [code.slice('// '.length, code.indexOf('\n')), code]));
}
