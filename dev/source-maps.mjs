// Playwright decodes a file's source map in each worker, as soon as that file declares a fixture or calls its API. For
// the whole engine that takes longer than loading it. A map in sections is decoded one section at a time, on demand.
import { readFileSync, writeFileSync } from 'node:fs';
import { decode, encode } from '@jridgewell/sourcemap-codec';

const LINES_PER_SECTION = 100;

/** Rewrites a source map in sections, with one position for each line. @param {string} file */
export function splitSourceMap(file) {
  /** @type {unknown} */
  const parsed = JSON.parse(readFileSync(file, 'utf8'));
  const whole = /** @type {{ file: string, sources: string[], mappings: string }} */ (parsed);
  const lines = decode(whole.mappings);
  const sections = [];
  for (let start = 0; start < lines.length; start += LINES_PER_SECTION) {
    const firsts = lines.slice(start, start + LINES_PER_SECTION).map(([first]) => first?.length > 1 && first);
    const used = [...new Set(firsts.flatMap((first) => (first ? (first[1] ?? []) : [])))];
    const mappings = encode(
      firsts.map((first) => (first ? [[0, used.indexOf(first[1] ?? 0), first[2] ?? 0, first[3] ?? 0]] : [])),
    );
    const map = { version: 3, sources: used.map((index) => whole.sources[index]), names: [], mappings };
    sections.push({ offset: { line: start, column: 0 }, map });
  }
  writeFileSync(file, JSON.stringify({ version: 3, file: whole.file, sections }));
}
