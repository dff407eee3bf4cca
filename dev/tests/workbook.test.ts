import { expect } from '@playwright/test';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { PoolReader } from '../../lib/accounts/pool-reader';
import { loadSettings } from '../../lib/settings/settings';
import { readCases, type Columns } from '../../lib/tables/cases';
import { test } from './tables/clean-process';
import { folderWith, sampleFile, workbook, type SheetCell } from './tables/samples';

const SHEET = 'xl/worksheets/0.xml';
type Edits = Record<string, (xml: string) => string>;

/** A workbook of one sheet, with some of its parts rewritten or added. */
function edited(rows: SheetCell[][], edits: Edits): Uint8Array {
  const parts = unzipSync(workbook({ Sheet: rows }));
  for (const [part, edit] of Object.entries(edits))
    parts[part] = strToU8(edit(part in parts ? strFromU8(parts[part]) : ''));
  return zipSync(parts, { level: 1 });
}

async function values(cells: SheetCell[], edits: Edits = {}, type: Columns[string] = 'text') {
  const rows = [['test', 'v'], ...cells.map((cell) => ['t', cell])];
  process.env.LANES_ROOT = folderWith({ 'a.xlsx': edited(rows, edits) });
  return (await readCases('a.xlsx', { test: 't', columns: { v: type } })).map((row) => row.v);
}

const styled = (value: number) => ({ attributes: 's="2"', xml: `<v>${value}</v>` });
const withFormat = (code: string | number): Edits => ({
  'xl/styles.xml': (xml) =>
    typeof code === 'number'
      ? xml.replace('<xf numFmtId="164"', `<xf numFmtId="${code}"`)
      : xml.replace('0000', () => code.replaceAll('"', '&quot;').replaceAll('<', '&lt;')),
});

async function pool(rows: SheetCell[][], ranges: string[], edits: Edits = {}) {
  const merges = ranges.map((range) => `<mergeCell ref="${range}"/>`).join('');
  const book = edited(rows, {
    ...edits,
    [SHEET]: (xml) => xml.replace('</sheetData>', `$&<mergeCells>${merges}</mergeCells>`),
  });
  const settings = { ...loadSettings(folderWith({})), accountsFile: sampleFile('a.xlsx', book) };
  return new PoolReader(settings, { roles: ['customer', 'admin'] }).at('');
}

test('a merged cell applies to every row that it covers, and makes no new rows', async () => {
  const rows = [['role', 'username', 'password'], ['admin', 'ana', 'a'], ['', 'ben'], [], ['', 'cy', 'c']];
  expect(await pool(rows, ['A2:A4', 'C2:C3', 'C5:C1048576'])).toMatchObject([
    { username: 'ana', password: 'a', role: 'admin' },
    { username: 'ben', password: 'a', role: 'admin' },
    { username: 'cy', password: 'c', role: 'customer' },
  ]);
});

test('a merged cell applies to every column that it covers', async () => {
  const rows = [['Staging'], ['username', 'password', '', 'city', 'region'], ['ana', 'a', '', 'Berlin', 'hidden']];
  expect(await pool(rows, ['A1:E1', 'B2:C2', 'B3:C3', 'D3:E3'])).toMatchObject([
    { password: 'a', city: 'Berlin', region: 'Berlin' },
  ]);
});

test('a merged title between the rows is not taken for an account', async () => {
  await expect(pool([['username', 'password'], ['Admins'], ['ana', 'a']], ['A2:B2'])).rejects.toThrow('row 2');
});

test('a header may have two rows', async ({ warnings }) => {
  const data = ['ana', 'a', 'admin', 'x'];
  const user = { username: 'ana', password: 'a', role: 'admin', team: 'x', email: 'ana@example.test' };
  const late = [['Username', 'Details'], ['', 'Password', 'Role', 'Team'], data];
  expect(await pool(late, ['A1:A2', 'B1:D1'])).toEqual([user]);
  const early = [['Username', 'Password', 'Rights'], ['', '', 'Role', 'Team'], data];
  expect(await pool(early, ['A1:A2', 'B1:B2', 'C1:D1'])).toEqual([user]);
  expect(warnings).toEqual([]);
});

test('times and codes are read as they are shown, and amounts as they are stored', async () => {
  const expected: [format: string | number, stored: number, text: string][] = [
    ['h:mm', 0.3958333333333333, '09:30'],
    [18, 0.75, '18:00'],
    [21, 0.5, '12:00:00'],
    [20, 0, '00:00'],
    ['[$-F400]h:mm:ss\\ AM/PM', 0.25, '06:00:00'],
    ['[h]:mm', 1.5, '36:00'],
    ['mm:ss.0', 1.5 / 86_400, '00:00:01.5'],
    ['yyyy"年"m"月"d"日"', 46_106, '2026-03-25'],
    [22, 46_106.5, '2026-03-25T12:00:00'],
    [14, 1, '1900-01-01'],
    ['00000\\-0000', 21_341_234, '02134-1234'],
    ['000-00-0000', 12_345_678, '012-34-5678'],
    ['[<=9999999]###\\-####;\\(###\\)\\ ###\\-####', 6_175_550_100, '(617) 555-0100'],
    ['0#" "##" "##" "##" "##', 123_456_789, '01 23 45 67 89'],
    ['000.000.000-00', 1_234_567_890, '012.345.678-90'],
    ['00.000.000/0000-00', 1_234_567_000_195, '01.234.567/0001-95'],
    ['00.000-000', 1_310_100, '01.310-100'],
    ['00.00\\.00', 12_345, '01.23.45'],
    ['###-###-###0', 6_175_550_100, '617-555-0100'],
    ['#\\ ###', 1234, '1234'],
    ['yyyy-mm-dd;;0', 46_106, '2026-03-25'],
    ['hh:mm', 0.999999999, '00:00'],
    ['000/0000', 123_456, '012/3456'],
    ['"INV-"0000', 42, 'INV-0042'],
    ['00000;@', 42, '00042'],
    ['0000', 1.5, '1.5'],
    ['0.00', 1.5, '1.5'],
    ['#,##0.00\\ "€"', 1234.5, '1234.5'],
    ['#\\ ##0', 1234, '1234'],
    ['0" days"', 5, '5'],
    ['0 m', 5, '5'],
    ['[Red]General', 5, '5'],
    [9, 0.12, '0.12'],
  ];
  for (const [format, stored, text] of expected) {
    expect(await values([styled(stored)], withFormat(format)), String(format)).toEqual([text]);
  }
  expect(await values([styled(42)], withFormat('"INV-"0000'), 'number')).toEqual([42]);
});

test('a password that a format made from a number is refused', async () => {
  for (const format of ['00\\-00', 'h:mm']) {
    const rows = [
      ['username', 'password'],
      ['ana', styled(42)],
    ];
    await expect(pool(rows, [], withFormat(format))).rejects.toThrow('Format the cell as Text');
  }
});

test('dates may count from 1904, or be ISO text', async () => {
  for (const [flag, date] of [
    ['1', '2026-03-25'],
    ['true', '2026-03-25'],
    ['false', '2022-03-24'],
  ]) {
    const edits: Edits = { 'xl/workbook.xml': (xml) => xml.replace('<sheets>', `<workbookPr date1904="${flag}"/>$&`) };
    expect(await values([{ attributes: 's="1"', xml: '<v>44644</v>' }], edits, 'date')).toEqual([date]);
  }
  process.env.TZ = 'Pacific/Kiritimati';
  const cells = ['2026-03-25T00:00:00', '09:30:00', '1899-12-31'].map((iso) => ({
    attributes: 't="d"',
    xml: `<v>${iso}</v>`,
  }));
  expect(await values(cells)).toEqual(['2026-03-25', '09:30', '1899-12-31']);
});

test('an ISO time is rounded and shown like any other', async () => {
  const iso = (text: string) => ({ attributes: 't="d" s="2"', xml: `<v>${text}</v>` });
  const times = ['09:29:59.99999999999840', '2026-03-25T09:30:00.000Z', '1899-12-30T09:30:00'].map(iso);
  expect(await values(times, withFormat('h:mm:ss'))).toEqual(times.map(() => '09:30:00'));
  expect(await values([iso('PT36H0M0S')], withFormat('[h]:mm'))).toEqual(['36:00']);
});

test('the 0 that a library stores in place of a result is not taken for one', async () => {
  const formula = (result: number) => [{ attributes: '', xml: `<f>A1</f><v>${result}</v>` }];
  const edits: Edits = { 'xl/workbook.xml': (xml) => xml.replace('</sheets>', '$&<calcPr fullCalcOnLoad="1"/>') };
  await expect(values(formula(0), edits)).rejects.toThrow('never calculated');
  expect(await values([...formula(2), 0], edits)).toEqual(['2', '0']);
  expect(await values(formula(0))).toEqual(['0']);
});

test('a character reference means what it does in XML, not in HTML', async () => {
  const cell = { attributes: 't="inlineStr"', xml: '<is><t>&#133;&#x1F600;&amp;lt;<![CDATA[&amp;]]></t></is>' };
  expect(await values([cell])).toEqual(['\x85😀&lt;&amp;']);
});

test('text is read in every form that a workbook stores it in', async () => {
  const inline = (xml: string) => ({ attributes: 't="inlineStr"', xml: `<is>${xml}</is>` });
  const lines = ['a\r\nb', 'a_x000D_\nb', 'a_x000D_\r\nb', inline('<t>a&#13;&#10;b</t>')];
  expect(await values(lines)).toEqual(lines.map(() => 'a\nb'));
  const runs = '<r><rPr><b/></rPr><t>a</t></r>\n<r><t> b</t></r><rPh><t>sound</t></rPh>';
  const edits: Edits = { 'xl/sharedStrings.xml': (xml) => xml.replace(/<t [^>]*>runs<\/t>/, runs) };
  const cells = [inline('<t><![CDATA[<a>]]></t>'), inline(runs), 'runs', '_x005F_x0041_'];
  expect(await values(cells, edits)).toEqual(['<a>', 'a b', 'a b', '_x0041_']);
});

test('a sheet may have namespace prefixes and no addresses', async () => {
  const edit = (xml: string) => xml.replace(/ r="\w+"/g, '').replace(/<(\/?)/g, '<$1x:');
  expect(await values(['a', 1], { [SHEET]: edit })).toEqual(['a', '1']);
});

test("a chart's tab is passed over", async () => {
  const link = '<Relationship Id="chart" Type="x/chartsheet" Target="/xl/chartsheets/none.xml"/>';
  const edits: Edits = {
    'xl/workbook.xml': (xml) => xml.replace('<sheets>', '$&<sheet name="Chart" r:id="chart"/>'),
    'xl/_rels/workbook.xml.rels': (xml) => xml.replace('<Relationships>', `$&${link}`),
  };
  expect(await values([1], edits)).toEqual(['1']);
});

const withEmptyRows = (rows: string): Edits => ({
  [SHEET]: (xml) => xml.replace('</sheetData>', () => `${rows}</sheetData>`),
});

test('empty formatted cells do not count as rows', async () => {
  const rows = '<row r="1048576"><c r="XFD1048576" s="1"></c></row>';
  expect(await values([1], withEmptyRows(rows))).toEqual(['1']);
});

test('a million empty formatted rows do not count towards the unpacked size', { tag: '@full' }, async () => {
  const rows = '<row customFormat="1"><c s="1"/><c s="1"/><c s="1"/></row>'.repeat(1_048_574);
  expect(await values([1], withEmptyRows(rows))).toEqual(['1']);
});

test('a sheet that is cut short, nested without end or refers to no text is called damaged', async () => {
  for (const edit of [
    (xml: string) => xml.slice(0, xml.lastIndexOf('<row')),
    (xml: string) => xml.replace('<sheetData>', `${'<a>'.repeat(101)}$&`),
    (xml: string) => xml.replace('<v>2</v>', '<v>99</v>'),
  ]) {
    await expect(values([1, 2], { [SHEET]: edit })).rejects.toThrow('a.xlsx is damaged');
  }
});
