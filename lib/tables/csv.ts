import { PlainError } from '../errors/messages';
import { keyOf } from '../settings/names';
import { checkSize, HEADER_WITHIN, isBlank, type Grid, type GridRow } from './grid';

const SEPARATORS = [',', ';', '\t', '|'];

/** `headings` are the columns that the caller needs: the separator is the one that brings them out. */
export async function parseCsv(text: string, name: string, headings: string[]): Promise<Grid> {
  const { CsvError, parse } = await import('csv-parse/sync');
  const [sepLine = '', declared] = /^"?sep=(.)"?[,;\t ]*$/im.exec(text.split('\n', 1).join()) ?? [];
  const separator = declared ?? findSeparator(text, headings);
  const body = withoutEmptyEnd(text.slice(sepLine.length), separator);
  // Count first: one endless line would fill a small heap before the parser reported it.
  let separators = 0;
  for (const character of body) if (character === separator) checkSize(name, 0, ++separators);
  const rows: GridRow[] = [];
  // csv-parse tells where a record ends. It starts after the one before and any empty lines since.
  let previous = { lines: 0, empty_lines: 0 };
  const startLine = (emptyLines: number) => previous.lines + 1 + emptyLines - previous.empty_lines;
  try {
    parse(body, {
      delimiter: separator,
      record_delimiter: '\n',
      relax_column_count: true,
      skip_empty_lines: true,
      on_record: (cells, info) => {
        if (!cells.every(isBlank)) rows.push({ number: startLine(info.empty_lines), cells });
        checkSize(name, info.records, 0);
        previous = info;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const fault = error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'is never closed' : 'is out of place or never closed';
    // The parser's error is left out: it quotes the cell, which may be a password.
    throw new PlainError(
      `${name}, line ${startLine(Number(error.empty_lines))}: a quote (") ${fault}. ` +
        'Put the whole value in quotes, with no space outside them, and double each quote inside: "a ""b"" c".',
    );
  }
  return { name, unit: 'line', rows };
}

/** Excel saves every row that was ever formatted, which can be a million. */
function withoutEmptyEnd(text: string, separator: string): string {
  let end = text.length;
  while (end > 0 && ` \n${separator}`.includes(text.charAt(end - 1))) end--;
  const lineEnd = text.indexOf('\n', end);
  return lineEnd < 0 ? text : text.slice(0, lineEnd);
}

function findSeparator(text: string, headings: string[]): string {
  const lines = text
    .slice(0, 65_536)
    .replaceAll('"', '')
    .split('\n', HEADER_WITHIN * 2);
  const scores = SEPARATORS.map((separator) => {
    const keysByLine = lines.map((line) => line.split(separator).map(keyOf));
    return Math.max(...keysByLine.map((keys) => headings.filter((heading) => keys.includes(keyOf(heading))).length));
  });
  return SEPARATORS[scores.indexOf(Math.max(...scores))] ?? ',';
}
