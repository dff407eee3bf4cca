import { PlainError } from '../errors/messages';
import { keyOf } from '../settings/names';
import { checkSize, isBlank, type Cell, type Grid } from './grid';

const SHAPE = 'Write a list of objects, like [{"a": "text", "b": 1}].';

/** A list of objects. Their keys, in any spelling, become the header. */
export function parseJson(text: string, name: string): Grid {
  const entries = parseList(text, name);
  const header: string[] = [];
  const columnOf = new Map<string, number>();
  const rows = entries.map((entry, index) => {
    const place = `${name}, entry ${index + 1}`;
    if (typeof entry !== 'object' || !entry || Array.isArray(entry))
      throw new PlainError(`${place} is no object. ${SHAPE}`);
    const cells: Cell[] = [];
    for (const [heading, value] of Object.entries(entry)) {
      const key = keyOf(heading);
      const column = columnOf.get(key) ?? header.push(heading) - 1;
      columnOf.set(key, column);
      checkSize(name, entries.length, entries.length * header.length);
      if (column in cells) throw new PlainError(`${place} has "${heading}" twice. Delete or rename one.`);
      cells[column] = toCell(value);
    }
    return { number: index + 1, cells };
  });
  const filled = rows.filter((row) => !row.cells.every(isBlank));
  return { name, unit: 'entry', rows: [{ number: 0, cells: header }, ...filled] };
}

function parseList(text: string, name: string): unknown[] {
  // Count first: 10 MB of tiny objects would fill a small heap before they could be refused.
  let [depth, entries, values] = [0, 0, 0];
  for (const [token] of text.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"?|[[\]{},]/g)) {
    if (token === '[' || token === '{') depth++;
    else if (token === ']' || token === '}') depth--;
    else if (token === ',') checkSize(name, depth === 1 ? ++entries : entries, ++values);
  }
  let list: unknown;
  try {
    list = JSON.parse(text);
  } catch (error) {
    const position = /at position (\d+)/.exec(String(error))?.[1];
    const line = position ? `, line ${text.slice(0, Number(position)).split('\n').length}` : '';
    // The parser's error is left out: it quotes the text, which may hold a password.
    throw new PlainError(`${name}${line} is not valid JSON: check its quotes, commas and backslashes. ${SHAPE}`);
  }
  if (!Array.isArray(list) || list.length === 0) throw new PlainError(`${name} holds no list of entries. ${SHAPE}`);
  return list;
}

function toCell(value: unknown): Cell {
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') return value;
  return value === null ? '' : JSON.stringify(value);
}
