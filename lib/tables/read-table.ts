import { readFile, stat } from 'node:fs/promises';
import { PlainError } from '../errors/messages';
import { decodeText } from '../settings/decode-text';
import { parseCsv } from './csv';
import { MAX_FILE_MB, tooLarge, type Grid } from './grid';
import { parseJson } from './json';
import { findTable, type Table } from './table';
import { parseWorkbook } from './workbook';

/** `name` is what errors call the source. Its header must have the `required` columns, except any that it `mayLack`. */
export type Wanted = { name: string; required: string[]; mayLack?: string[]; sheet?: string };

/** Goes by the content more than the extension, since `.txt` and `.csv` may hold anything. */
export async function readTableFile(file: string, wanted: Wanted): Promise<Table> {
  const { name, required, mayLack, sheet } = wanted;
  const bytes = await readBytes(file, name);
  const start = bytes.toString('latin1', 0, 100);
  if (
    /\.(xls|xlsb|ods|numbers)$/i.test(file) ||
    start.startsWith('\xd0\xcf\x11\xe0') ||
    start.includes('opendocument')
  ) {
    throw new PlainError(`${name} is in a format that cannot be read. Save it as xlsx, with no password, or as CSV.`);
  }
  if (!start.startsWith('PK\x03\x04')) return readTableText(bytes, wanted);
  return findTable(chooseSheets(await parseWorkbook(bytes, name), name, sheet), required, mayLack);
}

export async function readTableText(bytes: Buffer, { name, required, mayLack }: Wanted): Promise<Table> {
  const text = decodeText(bytes, name);
  const isJson = /\.json$/i.test(name) || /^\s*(\[\s*[[{\]"]|\{)/.test(text);
  const grid = isJson ? parseJson(text, name) : await parseCsv(text, name, required);
  return findTable([grid], required, mayLack);
}

async function readBytes(file: string, name: string): Promise<Buffer> {
  const fail = (cause: NodeJS.ErrnoException): never => {
    const fault = cause.code === 'ENOENT' ? 'does not exist' : `cannot be read (${cause.code})`;
    throw new PlainError(
      `${file} ${fault}. Check the path: a relative one starts at the folder of playwright.config.ts.`,
    );
  };
  if ((await stat(file).catch(fail)).size > MAX_FILE_MB * 2 ** 20) throw tooLarge(name, MAX_FILE_MB, 'MB');
  return readFile(file).catch(fail);
}

function chooseSheets(grids: Grid[], name: string, sheet: string | undefined): Grid[] {
  if (sheet === undefined) return grids;
  const chosen = grids.filter((grid) => grid.sheet?.trim().toLowerCase() === sheet.trim().toLowerCase());
  if (chosen.length > 0) return chosen;
  throw new PlainError(
    `${name} has no sheet "${sheet}". Choose one of: ${grids.map((grid) => grid.sheet).join(', ')}.`,
  );
}
