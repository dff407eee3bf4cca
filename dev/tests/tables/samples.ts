import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { scratchFolder } from '../../harness/processes';

/** Writes the files into a new folder, and returns the folder. */
export function folderWith(files: Record<string, string | Uint8Array>): string {
  const folder = scratchFolder('tables');
  for (const [name, content] of Object.entries(files)) writeFileSync(path.join(folder, name), content);
  return folder;
}

export function sampleFile(name: string, content: string | Uint8Array): string {
  return path.join(folderWith({ [name]: content }), name);
}

const utf16 = (text: string) => Buffer.from(text, 'utf16le');

export const ENCODINGS = {
  'UTF-8': (text: string) => Buffer.from(text),
  'UTF-8 with a mark': (text: string) => Buffer.from(`\ufeff${text}`),
  'UTF-16 LE': (text: string) => utf16(`\ufeff${text}`),
  'UTF-16 BE': (text: string) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 LE without a mark': utf16,
  'UTF-16 BE without a mark': (text: string) => utf16(text).swap16(),
  'Windows-1252': (text: string) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1'),
};

export function csv(rows: string[][], separator = ',', lineEnd = '\n', quoteAll = false): string {
  const quote = (cell: string) =>
    quoteAll || cell.includes(separator) || /["\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
  return rows.map((row) => `${row.map(quote).join(separator)}\n`.replaceAll('\n', lineEnd)).join('');
}

/** The object is a cell as the file holds it: its attributes and its XML. Style 1 is a date, style 2 is `0000`. */
export type SheetCell = string | number | boolean | { attributes: string; xml: string };

export const dateCell = (iso: string): SheetCell => ({
  attributes: 's="1"',
  xml: `<v>${Date.parse(`${iso}Z`) / 86_400_000 + 25_569}</v>`,
});

/** Written by hand, since no writer makes failed formulas. Rows and cells may have holes. */
export function workbook(sheets: Record<string, SheetCell[][]>): Uint8Array {
  const strings: string[] = [];
  const stored = (cell: SheetCell) => {
    if (typeof cell === 'object') return cell;
    if (typeof cell === 'number') return { attributes: '', xml: `<v>${cell}</v>` };
    if (typeof cell === 'boolean') return { attributes: 't="b"', xml: `<v>${Number(cell)}</v>` };
    const escaped = cell.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
    return {
      attributes: 't="s"',
      xml: `<v>${strings.push(`<si><t xml:space="preserve">${escaped}</t></si>`) - 1}</v>`,
    };
  };
  const rowXml = (cells: SheetCell[], index: number) => {
    const xml = cells.map((cell, column) => {
      const address = `r="${columnName(column)}${index + 1}"`;
      if (cell === '') return `<c ${address} s="0"/>`;
      const { attributes, xml } = stored(cell);
      return `<c ${address} ${attributes}>${xml}</c>`;
    });
    return `<row r="${index + 1}">${xml.join('')}</row>`;
  };
  const names = Object.keys(sheets);
  const office = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const list = names.map((name, id) => `<sheet name="${name}" sheetId="${id + 1}" r:id="r${id}"/>`);
  const links = names.map(
    (_, id) => `<Relationship Id="r${id}" Type="${office}/worksheet" Target="worksheets/${id}.xml"/>`,
  );
  const parts: Record<string, string> = {
    'xl/workbook.xml': `<workbook xmlns:r="${office}"><sheets>${list.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${links.join('')}</Relationships>`,
    'xl/styles.xml':
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0000"/></numFmts>' +
      '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs></styleSheet>',
  };
  for (const [id, rows] of Object.values(sheets).entries()) {
    parts[`xl/worksheets/${id}.xml`] = `<worksheet><sheetData>${rows.map(rowXml).join('')}</sheetData></worksheet>`;
  }
  parts['xl/sharedStrings.xml'] = `<sst>${strings.join('')}</sst>`;
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])), { level: 1 });
}

function columnName(index: number): string {
  return (index < 26 ? '' : columnName(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));
}
