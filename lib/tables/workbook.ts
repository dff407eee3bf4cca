import type { UnzipFileInfo } from 'fflate';
import { checkSize, isBlank, MAX_UNPACKED_MB, tooLarge, type Cell, type Grid } from './grid';

const isXml = (part: UnzipFileInfo) => /\.(xml|rels)$/.test(part.name);

/** One grid for each sheet. */
export async function parseWorkbook(bytes: Buffer, name: string): Promise<Grid[]> {
  const { zipSync } = await import('fflate');
  const { default: readXlsxFile } = await import('read-excel-file/universal');
  const packed = zipSync(prepareSheets(await unpack(bytes, name), name), { level: 0 });
  // Excel shows 15 digits: a formula's 0.30000000000000004 is 0.3 to the user.
  const parseNumber = (digits: string) => Number(Number(digits).toPrecision(15));
  const sheets = await readXlsxFile(packed.buffer, { trim: false, parseNumber }).catch((cause: unknown) => {
    throw unreadable(name, cause);
  });
  return sheets.map(({ sheet, data }) => ({
    name: `${name}, sheet "${sheet}"`,
    unit: 'row',
    sheet,
    rows: data
      .map((cells, index) => ({ number: index + 1, cells: cells.map((cell) => (cell ?? '') as Cell) }))
      .filter((row) => !row.cells.every(isBlank)),
  }));
}

async function unpack(bytes: Buffer, name: string): Promise<Record<string, Uint8Array>> {
  const { unzipSync } = await import('fflate');
  let size = 0;
  const addSize = (part: UnzipFileInfo) => {
    if (isXml(part)) size += part.originalSize;
    return false;
  };
  try {
    // The first pass only adds up the sizes in the archive's index. fflate never keeps more than those.
    unzipSync(bytes, { filter: addSize });
    if (size <= MAX_UNPACKED_MB * 2 ** 20) return unzipSync(bytes, { filter: isXml });
  } catch (cause) {
    throw unreadable(name, cause);
  }
  throw tooLarge(name, MAX_UNPACKED_MB, 'MB when unpacked');
}

/**
 * Makes up for read-excel-file, which fills the whole rectangle up to the farthest cell, reads a failed formula as an
 * empty cell, and reads 42 where the format `0000` shows 0042.
 */
function prepareSheets(parts: Record<string, Uint8Array>, name: string): Record<string, Uint8Array> {
  const decoder = new TextDecoder();
  const widths = zeroPaddedWidths(decoder.decode(parts['xl/styles.xml']));
  let cellCount = 0;
  for (const part of Object.keys(parts).filter((part) => /worksheets\/[^/]+\.xml$/.test(part))) {
    const xml = decoder.decode(parts[part]);
    const pieces: string[] = [];
    let [copiedTo, rows, columns] = [0, 0, 0];
    for (const match of xml.matchAll(/<((?:\w+:)?c) ([^>]*)(?<!\/)>(.*?)<\/\1>/gs)) {
      const [cell, , attributes = '', content = ''] = match;
      const [, letters = '', row = ''] = /\br="([A-Z]+)(\d+)"/.exec(attributes) ?? [];
      const column = [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);
      [rows, columns] = [Math.max(rows, Number(row)), Math.max(columns, column)];
      checkSize(name, rows, cellCount + rows * columns);
      const text = shownText(attributes, content, widths);
      if (text === undefined) continue;
      pieces.push(xml.slice(copiedTo, match.index), `<c r="${letters}${row}" t="str"><v>${text}</v></c>`);
      copiedTo = match.index + cell.length;
    }
    cellCount += rows * columns;
    if (pieces.length > 0) parts[part] = Buffer.from(pieces.join('') + xml.slice(copiedTo));
  }
  return parts;
}

/** The text to put in place of a cell that would be misread. */
function shownText(attributes: string, content: string, widths: number[]): string | undefined {
  const type = /\bt="(\w+)"/.exec(attributes)?.[1] ?? 'n';
  const value = /<(?:\w+:)?v\b[^>]*>([^<]*)/.exec(content)?.[1];
  const neverCalculated = /<(\w+:)?f\b/.test(content) && (type === 'str' ? value === undefined : !value);
  if (type === 'e' || neverCalculated) return '#N/A';
  const width = widths[Number(/\bs="(\d+)"/.exec(attributes)?.[1])];
  return type === 'n' && width && value && /^\d+$/.test(value) ? value.padStart(width, '0') : undefined;
}

/** For each cell style, the number of zeros in a format like `0000`, or else 0. */
function zeroPaddedWidths(styles: string): number[] {
  const formatId = (tag: string) => /numFmtId="(\d+)"/.exec(tag)?.[1];
  const formats = [...styles.matchAll(/<(?:\w+:)?numFmt [^>]*formatCode="(0+)"[^>]*>/g)];
  const widths = new Map(formats.map(([tag, zeros = '']) => [formatId(tag), zeros.length]));
  const cellStyles = /cellXfs.*cellXfs/s.exec(styles)?.[0].match(/<(\w+:)?xf\b[^>]*>/g) ?? [];
  return cellStyles.map((tag) => widths.get(formatId(tag)) ?? 0);
}

function unreadable(name: string, cause: unknown): Error {
  return new Error(`${name} is damaged, or is not an xlsx workbook. Open it and save it as xlsx or CSV.`, { cause });
}
