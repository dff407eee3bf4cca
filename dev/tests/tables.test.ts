import { rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from '@playwright/test';
import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import { readTableFile } from '../../lib/tables/read-table';
import { test } from './tables/clean-process';
import { csv, ENCODINGS, sampleFile, workbook } from './tables/samples';

const HEADER = ['first name', 'note', 'code'];

async function read(content: string | Uint8Array, name = 'table.csv', required = HEADER) {
  const file = sampleFile(name, content);
  const table = await readTableFile(file, { name, required }).finally(() => rmSync(dirname(file), { recursive: true }));
  return table.rows.map((row) => ({ number: row.number, cells: required.map((column) => table.text(row, column)) }));
}

const cell = fc.string({ unit: fc.constantFrom(...'ab01 ,;|\t"\'\n#=.<&\\', 'xé ', 'x€ '), maxLength: 8 });
const rows = fc.array(
  fc.tuple(cell, cell, cell).filter((row) => row.join('').trim() !== ''),
  { minLength: 1, maxLength: 6 },
);
const header = fc.constantFrom(HEADER, ['First Name', 'Note', 'Code'], [' FIRST_NAME ', ' note', 'CODE ']);
const layout = fc.record({ title: fc.boolean(), emptyRows: fc.boolean(), emptyColumns: fc.boolean() });
const encoding = fc.constantFrom(...Object.values(ENCODINGS));
const RUNS = { seed: 20260304, numRuns: 150 };

const tables = fc.tuple(header, rows, layout).map(([header, rows, { title, emptyRows, emptyColumns }]) => {
  const grid = [header, ...rows]
    .map((row) => (emptyColumns ? ['', ...row.slice(0, 1), '', ...row.slice(1), ''] : row))
    .flatMap((row) => (emptyRows ? [row, [], ['', '']] : [row]));
  return { header, rows, grid: title ? [['Notes; a, b | c'], ...grid] : grid };
});
const cellsOf = async (content: Uint8Array, name: string) => (await read(content, name)).map((row) => row.cells);

test('any table reads back the same from any form of CSV', async () => {
  const form = fc.record({
    separator: fc.constantFrom(',', ';', '\t', '|'),
    lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
    quoteAll: fc.boolean(),
    sepLine: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(tables, form, encoding, async ({ rows, grid }, form, encode) => {
      const start = form.sepLine ? `sep=${form.separator}${form.lineEnd}` : '';
      const text = start + csv(grid, form.separator, form.lineEnd, form.quoteAll);
      expect(await cellsOf(encode(text), 'table.csv')).toEqual(rows);
    }),
    { ...RUNS, numRuns: 400 },
  );
});

test('any table reads back the same from JSON', async () => {
  await fc.assert(
    fc.asyncProperty(tables, encoding, async ({ header, rows }, encode) => {
      const entries = rows.map((row) => Object.fromEntries(header.map((name, index) => [name, row[index]])));
      expect(await cellsOf(encode(JSON.stringify(entries, null, 2)), 'table.json')).toEqual(rows);
    }),
    RUNS,
  );
});

test('any table reads back the same from a workbook', async () => {
  await fc.assert(
    fc.asyncProperty(tables, async ({ rows, grid }) => {
      expect(await cellsOf(workbook({ Sheet: grid }), 'table.xlsx')).toEqual(rows);
    }),
    RUNS,
  );
});

test('lines are counted as an editor does', async () => {
  const text = 'sep=:\r\nTitle\r\n\r\na:b\r\n"1\r\n\r\n2":x\r\n\r\n:\r\n3:y\r\n';
  expect(await read(text, 'a.csv', ['a', 'b'])).toEqual([
    { number: 5, cells: ['1\n\n2', 'x'] },
    { number: 10, cells: ['3', 'y'] },
  ]);
});

test('a quote inside an unquoted value is text', async () => {
  const rows = await read('a,b\ninput[name="q"],say ""hi""\n5" nail,6" nail\n"x ""y""",z"', 'a.csv', ['a', 'b']);
  expect(rows.map((row) => row.cells)).toEqual([
    ['input[name="q"]', 'say ""hi""'],
    ['5" nail', '6" nail'],
    ['x "y"', 'z"'],
  ]);
});

test('spaces that the header has around every separator are not part of the values', async () => {
  const cellsIn = async (text: string) => (await read(text, 'a.csv', ['a', 'b'])).map((row) => row.cells);
  expect(await cellsIn('a, b\n1, Rent \n2,   "x, ""y"""\n3, " z"\n4,w\n5, ')).toEqual([
    ['1', 'Rent '],
    ['2', 'x, "y"'],
    ['3', ' z'],
    ['4', 'w'],
    ['5', ''],
  ]);
  expect(await cellsIn('"a"; "b"\n"1"; "2"')).toEqual([['1', '2']]);
  expect(await cellsIn('a   | b\n1   | 2  \n"3" | 4')).toEqual([
    ['1', '2'],
    ['3', '4'],
  ]);
  expect(await cellsIn('a,b\n 1, 2')).toEqual([[' 1', ' 2']]);
});

test('Western text is read from Windows-1252', async () => {
  const signs = '„“”’…€œ';
  const bytes = [0x84, 0x93, 0x94, 0x92, 0x85, 0x80, 0x9c];
  for (const text of [
    '„groß“',
    '«\xa0été\xa0»',
    'Fuß…',
    'CAFÉ\xa0!',
    '„Ähnlich“',
    'äöüß',
    'éèà',
    '5\xa0€…',
    '“¿Él?”',
    'l’œil',
    '„Ä“',
    'pä§§wörd',
    'éæœ £¥€',
  ]) {
    const encoded = [...`a;b\n${text};é`].map((letter) => bytes[signs.indexOf(letter)] ?? letter.charCodeAt(0));
    expect((await read(Buffer.from(encoded), 'a.csv', ['a']))[0]?.cells).toEqual([text]);
  }
});

test('a word that ends in ß or É and a sign is Windows-1252, although it is valid UTF-8 too', async () => {
  for (const text of ['Fuß»', 'CAFÉ\xa0!']) {
    expect((await read(Buffer.from(`a;b\n${text};c`, 'latin1'), 'a.csv', ['a']))[0]?.cells).toEqual([text]);
  }
  expect((await read(Buffer.from('a;b\nKɔfi;c'), 'a.csv', ['a']))[0]?.cells).toEqual(['Kɔfi']);
});

test('a table of 50,000 rows is read, whatever empty rows follow, and one more row is refused', async () => {
  const full = `a,b\n${'1,2\n'.repeat(50_000)}`;
  expect((await read(full + ',\n'.repeat(100_000), 'a.csv', ['a'])).at(-1)?.number).toBe(50_001);
  await expect(read(`${full}1,2`, 'a.csv', ['a'])).rejects.toThrow('a.csv is over the limit of 50,000 rows');
});

const SAVE_AS = 'Save it as xlsx, with no password, or as CSV';
const ods = zipSync({ mimetype: strToU8('application/vnd.oasis.opendocument.spreadsheet') }, { level: 0 });

for (const [name, content, message] of [
  ['old.xls', '<table></table>', SAVE_AS],
  ['open.ods', ods, SAVE_AS],
  ['renamed-ods.xlsx', ods, SAVE_AS],
  ['renamed-xls.xlsx', Buffer.from('d0cf11e0a1b11ae1', 'hex'), SAVE_AS],
  ['cut-short.xlsx', workbook({ A: [HEADER] }).slice(0, 200), 'is damaged'],
  ['other-archive.xlsx', zipSync({ 'a.txt': strToU8('a') }), 'is not an xlsx workbook'],
  ['cyrillic.csv', Buffer.from('a,b\n\xc0\xed\xed\xe0,1', 'latin1'), 'Save it as UTF-8'],
  ['two-encodings.csv', Buffer.from('a,b\nren\xe9e,ren\xc3\xa9e', 'latin1'), 'Save it as UTF-8'],
  ['column-twice.csv', 'a,b,B\n1,2,3', 'line 1: two columns are named "B"'],
  ['key-twice.json', '[{"a":1,"A":2}]', 'entry 1 has "A" twice'],
  ['object.json', '{"a":1}', 'holds no list'],
  ['numbers.json', '[1]', 'entry 1 is not an object'],
  ['last-comma.json', '[\n{"a":1},\n]\n', 'line 3 is not valid JSON'],
  ['last-comma-inside.json', '[\n{"a":1,\n}]', 'line 3 is not valid JSON'],
  ['bare-word.json', '[\n{"a":1},\n{"a":two},\n{"a":3}]', 'line 3 is not valid JSON'],
  ['cut-short.json', '[\n{"a":1},\n{"a":\n', 'line 3 is not valid JSON'],
  ['deep.json', '['.repeat(1001), 'over the limit of 1,000 levels'],
  ['brackets.json', `[${'[[[[[[[[[[]]]]]]]]]]'.repeat(50_001)}]`, 'over the limit of 500,000 lists and objects'],
  ['text-after-quote.csv', 'a,b\n"x"y,1', 'line 2: a quote'],
  ['space-after-quote.csv', 'a,b\n"x" ,1', 'line 2: a quote'],
  ['space-before-quote.csv', 'a,b\n1, "x"', 'line 2: a quote'],
  ['two-open-quotes.csv', 'a,b\n1,"x\n2,"y"\n', 'line 2: a quote'],
  ['cut-selector.csv', 'a,b,c\n1,p[title="x,y"]', 'line 2: a quote'],
  ['greek.csv', Buffer.from('a,b\n\xcd\xdf\xea\xef\xf2,1', 'latin1'), 'Save it as UTF-8'],
  ['russian-name.csv', Buffer.from('a,b\n\xcb\xe8\xe7\xe0,1', 'latin1'), 'Save it as UTF-8'],
  ['korean.csv', Buffer.from('a,b\n\xb3\xca\xb4\xb2,1', 'latin1'), 'Save it as UTF-8'],
  ['japanese.csv', Buffer.from('a,b\n\x83e\x83X\x83g,1', 'latin1'), 'Save it as UTF-8'],
  ['chinese.csv', Buffer.from('a,b\n\xd5\xc5\xc8\xfd,1', 'latin1'), 'Save it as UTF-8'],
  ['utf8-apostrophe.csv', Buffer.from('a,b\nren\xe9e,it\xe2\x80\x99s', 'latin1'), 'Save it as UTF-8'],
  ['no-comma.json', '[\n{"a":1}\n{"a":2}]', 'line 3 is not valid JSON'],
] as const) {
  test(`${name} is refused`, async () => {
    await expect(read(content, name, ['a', 'b'])).rejects.toThrow(new RegExp(`^${name}.*${message}`));
  });
}

test('a missing file is named in full', async () => {
  const file = `${sampleFile('a.csv', '')}.gone`;
  await expect(readTableFile(file, { name: 'a', required: [] })).rejects.toThrow(`${file} does not exist`);
});
