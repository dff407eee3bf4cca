import path from 'node:path';
import { isSecretName } from '../errors/secret-values';
import { isNearMiss, keyOf } from '../settings/names';
import { projectRoot } from '../settings/settings';
import { noteDependency } from './dependency';
import type { GridRow } from './grid';
import type { Table } from './table';
import type { Styles } from './typed-column';

/** A date is `YYYY-MM-DD`, which is the same day in every time zone and is what a date field takes. */
type Types = { text: string; number: number; boolean: boolean; date: string };
type ValueOf<Type> = Type extends `${infer Name extends keyof Types}?`
  ? Types[Name] | undefined
  : Types[Type & keyof Types];

/** With `?`, the column may be missing and its cells may be empty. */
export type Columns = Record<string, keyof Types | `${keyof Types}?`>;

export type Case<Declared extends Columns> = { -readonly [Name in keyof Declared]: ValueOf<Declared[Name]> } & {
  /** From the `title` column, or else the test's name. A repeated title gets a number. */
  title: string;
  /** The file and the row, like `tests/data/limits.csv, line 4`. */
  where: string;
};

export type CaseOptions<Declared extends Columns> = Styles & {
  /** Takes the rows that have this in their `test` column. */
  test: string;
  columns: Declared;
  /** Needed when several sheets of a workbook, or several lists in a JSON file, have the columns. */
  sheet?: string;
};

const TYPES = ['text', 'number', 'boolean', 'date'] as const;
/** Other headings for the `test` column, best first. */
const TEST_HEADINGS = `testname testcasename testcase testcases tests tcname testmethod testmethodname methodname
  scenarioname testscenario scenario casename testfall testcaseid testid tcid scenarioid caseid testcaseno testno
  tcno testtitle tc case`.split(/\s+/);

/** Reads one test's rows from a CSV, TSV, JSON or xlsx file, whose path starts at the config file's folder. */
export async function readCases<const Declared extends Columns>(
  file: string,
  options: CaseOptions<Declared>,
): Promise<Case<Declared>[]> {
  const columns = declaredColumns(options);
  const fullPath = path.resolve(projectRoot(), file);
  await noteDependency(fullPath, readCases);
  const required = ['test', ...columns.filter((column) => !column.optional).map((column) => column.name)];
  const { readTableFile } = await import('./read-table');
  const { typedColumn } = await import('./typed-column');
  const isThisTest = (name: string) => keyOf(name) === keyOf(options.test);
  const table = await readTableFile(fullPath, {
    name: file,
    required,
    aliases: { test: TEST_HEADINGS },
    sheet: options.sheet,
    isComment: (heading, text) => ['test', ...TEST_HEADINGS].includes(keyOf(heading)) && !isThisTest(text),
    keyed: { column: 'test', valueOf: (key) => (isThisTest(key) ? key : undefined) },
  });
  const rows = rowsOf(table, options.test);
  const names = columns.map((column) => column.name);
  table.warnOfMisspeltHeadings(['test', 'title', ...names], names);
  for (const { name, type } of columns) if (type === 'text') warnOfSpaces(table, rows, name);
  const readers = columns.map(({ name, type, optional }) => {
    const read = type === 'text' ? (row: GridRow) => table.text(row, name) : typedColumn(table, name, type, options);
    return (row: GridRow) => {
      const cell = table.cell(row, name);
      const isEmpty = type === 'text' ? cell === '' : typeof cell === 'string' && cell.trim() === '';
      if (!isEmpty) return [name, read(row)] as const;
      if (optional) return [name, undefined] as const;
      throw table.error(row, `the cell is empty. Fill it in, or declare the column as '${type}?'.`, name);
    };
  });
  const uniqueTitle = numberRepeats();
  return rows.map((row) => {
    const ownTitle = table.text(row, 'title').replace(/\s+/g, ' ').trim();
    const values = Object.fromEntries(readers.map((read) => read(row)));
    return { ...values, title: uniqueTitle(ownTitle || options.test), where: table.where(row) };
  }) as Case<Declared>[];
}

/** Playwright runs TypeScript unchecked, so the options are checked here too. */
function declaredColumns(options: Partial<CaseOptions<Columns>> | undefined) {
  if (!options?.test || !options.columns) {
    throw new Error(
      "readCases needs a test and its columns, like { test: 'transfer', columns: { amount: 'number' } }.",
    );
  }
  return Object.entries(options.columns).map(([name, declared]) => {
    const type = TYPES.find((type) => declared === type || declared === `${type}?`);
    if (!type) throw new Error(`readCases: declare "${name}" as ${TYPES.join(', ')}, with a ? if it is optional.`);
    if (name === 'where')
      throw new Error('readCases: "where" holds the place of each row. Declare your column as "Where".');
    return { name, type, optional: declared !== type };
  });
}

function rowsOf(table: Table, test: string): GridRow[] {
  const firstRows = new Map<string, GridRow>();
  const rows = table.rows.filter((row) => {
    const name = table.text(row, 'test').trim();
    if (!name)
      throw table.error(row, 'the cell is empty, so no test would run this row. Enter the name of its test.', 'test');
    if (!firstRows.has(name)) firstRows.set(name, row);
    return keyOf(name) === keyOf(test);
  });
  if (rows.length === 0) {
    const names = [...firstRows.keys()].slice(0, 20).join(', ') + (firstRows.size > 20 ? ' and more' : '');
    throw new Error(
      `${table.name} has no rows for the test "${test}". Its tests are: ${names}. Fix the name in the table or in the spec.`,
    );
  }
  // A misspelt row would silently never run. Numbered names differ on purpose.
  const letters = (name: string) => keyOf(name).replace(/-?\d+/g, '');
  for (const [name, row] of firstRows) {
    if (letters(name) === letters(test) || !isNearMiss(name, test)) continue;
    table.warn(`${table.where(row)} is for the test "${name}". Did you mean "${test}"?`);
  }
  return rows;
}

/** Reports the two cases in which a space next to a separator may or may not be part of the value. */
function warnOfSpaces(table: Table, rows: GridRow[], column: string): void {
  if (table.unit !== 'line') return;
  const report = (row: GridRow | undefined, problem: string) => {
    if (row) table.warn(`${table.where(row)}, column "${column}": ${problem}`);
  };
  if (isSecretName(column, 'surely')) {
    report(
      rows.find((row) => table.untrimmed(row, column) !== table.text(row, column)),
      'the spaces around the value were removed, because the header has them too. To keep them, put the value in quotes.',
    );
  }
  if (table.heading(column)?.startsWith(' ')) {
    report(
      rows.find((row) => table.text(row, column).startsWith(' ')),
      'the value starts with a space, and the space is kept. Its heading has one too. Remove the spaces that are not data.',
    );
  }
}

/** Playwright refuses two tests with one title. */
function numberRepeats(): (title: string) => string {
  const counts = new Map<string, number>();
  return function unique(title): string {
    const count = (counts.get(title) ?? 0) + 1;
    counts.set(title, count);
    return count === 1 ? title : unique(`${title} (${count})`);
  };
}
