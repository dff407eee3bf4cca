import { CsvError, parse } from 'csv-parse/sync';
import { keyOf } from '../settings/names';
import { checkSize, isBlank, type Grid, type GridRow } from './grid';

const SEPARATORS = [',', ';', '\t', '|'];

/** `headings` are the columns that the caller needs: the separator is the one that brings them out. */
export function parseCsv(text: string, name: string, headings: string[]): Grid {
  const [sepLine = '', declared] = /^"?sep=(.)"?[,;\t ]*$/im.exec(text.split('\n', 1).join()) ?? [];
  const body = text.slice(sepLine.length);
  const rows: GridRow[] = [];
  let cellCount = 0;
  // csv-parse tells where a record ends. It starts after the one before and any empty lines since.
  let previous = { lines: 0, empty_lines: 0 };
  const startLine = (emptyLines: number) => previous.lines + 1 + emptyLines - previous.empty_lines;
  try {
    parse(body, {
      delimiter: declared ?? findSeparator(body, headings),
      record_delimiter: '\n',
      relax_column_count: true,
      skip_empty_lines: true,
      on_record: (cells, info) => {
        if (!cells.every(isBlank)) rows.push({ number: startLine(info.empty_lines), cells });
        checkSize(name, rows.length, (cellCount += cells.length));
        previous = info;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const fault = error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'is never closed' : 'is out of place or never closed';
    // eslint-disable-next-line preserve-caught-error -- the parser's error quotes the cell, which may be a password
    throw new Error(
      `${name}, line ${startLine(Number(error.empty_lines))}: a quote (") ${fault}. ` +
        'Put the whole value in quotes, with no space outside them, and double each quote inside: "a ""b"" c".',
    );
  }
  return { name, unit: 'line', rows };
}

function findSeparator(text: string, headings: string[]): string {
  const lines = text.slice(0, 65_536).replaceAll('"', '').split('\n', 1000);
  const scores = SEPARATORS.map((separator) => {
    const keysByLine = lines.map((line) => line.split(separator).map(keyOf));
    return Math.max(...keysByLine.map((keys) => headings.filter((heading) => keys.includes(keyOf(heading))).length));
  });
  return SEPARATORS[scores.indexOf(Math.max(...scores))] ?? ',';
}
