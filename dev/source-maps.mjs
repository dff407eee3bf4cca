// Playwright decodes a file's whole source map in each worker, as soon as that file declares a fixture or calls its API.
// With a position for every token, that takes longer than loading the engine.
import { readFileSync, writeFileSync } from 'node:fs';
import { decode, encode } from '@jridgewell/sourcemap-codec';

/** Keeps one position for each line that a stack can name. @param {string} file The built file. */
export function thinSourceMap(file) {
  /** @type {unknown} */
  const parsed = JSON.parse(readFileSync(`${file}.map`, 'utf8'));
  const map = /** @type {{ mappings: string }} */ (parsed);
  const code = readFileSync(file, 'utf8').split('\n');
  const lines = decode(map.mappings).map(([first], line) => {
    const canFail = /[(.[]|\bof\b/.test(code[line]) && !/^\s*(\/\/|\/\*|\*)/.test(code[line]);
    return canFail && first && first.length !== 1 ? [/** @type {const} */ ([0, first[1], first[2], first[3]])] : [];
  });
  const mappings = encode(lines.map((segments) => segments.map((segment) => [...segment])));
  writeFileSync(`${file}.map`, JSON.stringify({ ...map, names: [], mappings }));
}
