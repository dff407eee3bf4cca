import { PlainError } from '../errors/messages';

/** CSV holds only text. JSON and workbooks also hold typed values. An empty cell is `''`. */
export type Cell = string | number | boolean | Date;

/** `number` counts as the user's editor does, empty lines included. */
export type GridRow = { number: number; cells: Cell[] };

/** What every format is read into: the rows that hold something, before a header is looked for. */
export type Grid = { name: string; unit: 'line' | 'row' | 'entry'; sheet?: string; rows: GridRow[] };

export const MAX_FILE_MB = 10;
export const MAX_UNPACKED_MB = 50;
export const MAX_ROWS = 50_000;
export const MAX_CELLS = 2_000_000;
/** The header is among the first rows, under any titles and notes. */
export const HEADER_WITHIN = 100;

export function tooLarge(name: string, limit: number, unit: string): Error {
  const amount = `${limit.toLocaleString('en')} ${unit}`;
  return new PlainError(`${name} is over the limit of ${amount}. Split it, or delete what the tests do not need.`);
}

/** For parsers to call as they go, so that they stop before memory runs out. */
export function checkSize(name: string, rows: number, cells: number): void {
  if (rows > MAX_ROWS + HEADER_WITHIN) throw tooLarge(name, MAX_ROWS, 'rows');
  if (cells > MAX_CELLS) throw tooLarge(name, MAX_CELLS, 'cells');
}

export function isBlank(cell: Cell): boolean {
  return typeof cell === 'string' && cell.trim() === '';
}
