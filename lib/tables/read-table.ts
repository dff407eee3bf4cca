import { readFile, stat } from 'node:fs/promises';
import { PlainError } from '../errors/messages';
import { decodeText } from '../settings/decode-text';
import { parseCsv } from './csv';
import { findTable } from './find-table';
import { MAX_FILE_MB, tooLarge, type Grid, type Wanted } from './grid';
import type { Table } from './table';

/** Goes by the content more than the extension, since `.txt` and `.csv` may hold anything. */
export async function readTableFile(file: string, wanted: Wanted): Promise<Table> {
  const { name } = wanted;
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
  const { parseWorkbook } = await import('./workbook');
  return findTable(chooseSheets(parseWorkbook(bytes, name), wanted), wanted);
}

export async function readTableText(bytes: Buffer, wanted: Wanted): Promise<Table> {
  const text = decodeText(bytes, wanted.name);
  const isJson = /\.json$/i.test(wanted.name) || /^\s*(\[\s*[[{\]"]|\{)/.test(text);
  if (!isJson) return findTable([await parseCsv(text, wanted)], wanted);
  const { parseJson } = await import('./json');
  const grids = parseJson(text, wanted);
  return findTable(grids.length > 1 ? chooseSheets(grids, wanted) : grids, wanted);
}

async function readBytes(file: string, name: string): Promise<Buffer> {
  const fail = (cause: NodeJS.ErrnoException): never => {
    const fault = cause.code === 'ENOENT' ? 'does not exist' : `cannot be read (${cause.code})`;
    throw new PlainError(
      `${file} ${fault}. Check the path. A relative path starts at the folder of playwright.config.ts.`,
    );
  };
  if ((await stat(file).catch(fail)).size > MAX_FILE_MB * 2 ** 20) throw tooLarge(name, MAX_FILE_MB, 'MB');
  return readFile(file).catch(fail);
}

function chooseSheets(grids: Grid[], { name, sheet }: Wanted): Grid[] {
  if (sheet === undefined) return grids;
  const chosen = grids.filter((grid) => grid.sheet?.trim().toLowerCase() === sheet.trim().toLowerCase());
  if (chosen.length > 0) return chosen;
  throw new PlainError(
    `${name} has no sheet "${sheet}". Choose one of: ${grids.map((grid) => grid.sheet).join(', ')}.`,
  );
}
