import { PlainError } from '../errors/messages';
import { keyOf } from '../settings/names';
import { HEADER_WITHIN, isBlank, MAX_ROWS, tooLarge, type Cell, type Grid, type GridRow } from './grid';

const FORMULA_ERROR = /^#(N\/A|REF!|DIV\/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!)$/;

/** The rows under a header. Columns are asked for by name, in any case and spacing. */
export class Table {
  readonly name: string;
  readonly unit: Grid['unit'];
  /** As written, without the empty ones. */
  readonly headings: string[] = [];
  readonly rows: GridRow[];
  private readonly columns = new Map<string, number>();

  constructor(grid: Grid, header: GridRow) {
    this.name = grid.name;
    this.unit = grid.unit;
    this.rows = grid.rows.filter((row) => row.number > header.number);
    if (this.rows.length > MAX_ROWS) throw tooLarge(this.name, MAX_ROWS, 'rows');
    const headings = header.cells.map(String);
    for (const [index, heading] of headings.entries()) {
      if (isBlank(heading)) continue;
      if (this.has(heading)) throw this.error(header, `two columns are named "${heading.trim()}". Rename one.`);
      this.columns.set(keyOf(heading), index);
      this.headings.push(heading);
    }
    // A value with no heading is often the tail of one that a separator cut. On the left it is a row number or note.
    const first = headings.findIndex((heading) => !isBlank(heading));
    for (const row of this.rows) {
      const stray = row.cells.findIndex((cell, at) => at > first && !isBlank(cell) && isBlank(headings[at] ?? ''));
      if (stray < 0) continue;
      const remedy = this.unit === 'line' ? 'Add one, or put a value that holds the separator in quotes.' : 'Add one.';
      throw this.error(row, `column ${stray + 1} has a value but no heading. ${remedy}`);
    }
  }

  has(column: string): boolean {
    return this.columns.has(keyOf(column));
  }

  cell(row: GridRow, column: string): Cell {
    return row.cells[this.columns.get(keyOf(column)) ?? -1] ?? '';
  }

  /** The cell as text, untrimmed. */
  text(row: GridRow, column: string): string {
    const cell = this.cell(row, column);
    if (cell instanceof Date) {
      // A workbook's times are fractions of a day, and can fall a millisecond short.
      return new Date(Math.round(cell.getTime() / 1000) * 1000).toISOString().replace(/(T00:00:00)?\.000Z$/, '');
    }
    if (typeof cell === 'number' && Math.abs(cell) >= 1e15) {
      throw this.error(row, 'a number this long has lost its last digits. Enter it as text.', column);
    }
    if (FORMULA_ERROR.test(String(cell))) {
      throw this.error(row, 'the formula failed or was never calculated. Mend it and save the file again.', column);
    }
    return String(cell);
  }

  /** Like `accounts.csv, line 4`. */
  where(row: GridRow): string {
    return `${this.name}, ${this.unit} ${row.number}`;
  }

  error(row: GridRow, problem: string, column?: string): Error {
    return new PlainError(`${this.where(row)}${column ? `, column "${column}"` : ''}: ${problem}`);
  }
}

/** The header is the first row that names every required column. Of several sheets, just one may have it. */
export function findTable(grids: Grid[], required: string[], mayLack: string[] = []): Table {
  const candidates = grids.map((grid) => {
    const rows = grid.rows.slice(0, HEADER_WITHIN).map((header) => {
      const keys = header.cells.map((cell) => keyOf(String(cell)));
      return { grid, header, missing: required.filter((column) => !keys.includes(keyOf(column))) };
    });
    return rows.sort((a, b) => a.missing.length - b.missing.length).slice(0, 1);
  });
  const [best, second] = candidates.flat().sort((a, b) => a.missing.length - b.missing.length);
  const start = `Start with a header that has the columns ${required.join(', ')}, and put each row on its own line.`;
  if (!best) throw new PlainError(`${grids[0]?.name} is empty. ${start}`);
  const { grid, header, missing } = best;
  const isEnough = missing.every((column) => mayLack.includes(column));
  if (isEnough && second?.missing.length === missing.length) {
    throw new PlainError(
      `${grid.name} and sheet "${second.grid.sheet}" both have the columns ${required.join(', ')}. ` +
        'Keep one of them, or give readCases the option sheet.',
    );
  }
  if (grid.rows.length === 1) throw new PlainError(`${grid.name} has no rows under a header. ${start}`);
  if (!isEnough) {
    // The row is quoted only when it is surely a header: a row of data may hold a password, even "password".
    const isHeader = grid.unit === 'entry' || required.some((name) => name !== 'password' && !missing.includes(name));
    const found = header.cells.map((cell) => String(cell).trim()).filter(Boolean);
    const remedy = isHeader ? `Its columns are: ${found.join(', ')}. Add or rename one.` : start;
    throw new PlainError(`${grid.name} has no column ${missing.join(', ')}. ${remedy}`);
  }
  if (header === grid.rows.at(-1)) throw new PlainError(`${grid.name} has no rows under its header. Add one or more.`);
  return new Table(grid, header);
}
