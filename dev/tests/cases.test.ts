import { expect } from '@playwright/test';
import { readCases, type CaseOptions, type Columns } from '../../lib/tables/cases';
import { errorOf, test } from './tables/clean-process';
import { csv, dateCell, folderWith, workbook, type SheetCell } from './tables/samples';

type Options = Partial<CaseOptions<Columns>>;

function read(content: string | Uint8Array, options: Options = {}) {
  process.env.LANES_ROOT = folderWith({ 'cases.csv': content });
  const columns: Columns = { amount: 'number', date: 'date', allowed: 'boolean' };
  return readCases('cases.csv', { test: 'transfer', columns, ...options });
}

/** The values of one column, from CSV if all cells are text and otherwise from a workbook. */
async function column(type: Columns[string], cells: SheetCell[], options: Options = {}) {
  const rows = [['test', 'value'], ...cells.map((cell) => ['transfer', cell])];
  const isText = rows.every((row): row is string[] => row.every((cell) => typeof cell === 'string'));
  const cases = await read(isText ? csv(rows) : workbook({ Cases: rows }), { columns: { value: type }, ...options });
  return cases.map((row) => row.value);
}

const FORMS = {
  clean:
    'test,title,amount,date,allowed\ntransfer,small,12.5,2026-03-04,true\ntransfer,large,1234.56,2026-03-25,false\nrename,other,,,',
  American:
    'Test,Title,Amount,Date,Allowed\r\nTransfer,small,$12.50,3/4/2026,Yes\r\nTransfer,large,"$1,234.56",3/25/2026,No',
  German:
    'Test;Title;Amount;Date;Allowed\ntransfer;small;12,50;04.03.2026;WAHR\ntransfer;large;1.234,56;25.03.2026;FALSCH',
  JSON: JSON.stringify([
    { test: 'transfer', title: 'small', amount: 12.5, date: '2026-03-04', allowed: true },
    { test: 'transfer', title: 'large', amount: '1234.56', date: '2026-03-25T00:00:00.000Z', allowed: false },
  ]),
  xlsx: workbook({
    Cases: [
      ['Transfer cases'],
      [],
      ['Test', 'Title', 'Amount', 'Date', 'Allowed'],
      ['transfer', 'small', 12.5, dateCell('2026-03-04T00:00'), true],
      [
        'transfer',
        'large',
        { attributes: '', xml: '<f>1234+0.56</f><v>1234.56</v>' },
        dateCell('2026-03-25T00:00'),
        false,
      ],
    ],
  }),
};

for (const [form, content] of Object.entries(FORMS)) {
  test(`the ${form} form gives the same cases in every time zone`, async () => {
    for (const zone of ['Pacific/Kiritimati', 'Pacific/Pago_Pago', 'UTC']) {
      process.env.TZ = zone;
      expect(await read(content)).toMatchObject([
        { title: 'small', amount: 12.5, date: '2026-03-04', allowed: true },
        { title: 'large', amount: 1234.56, date: '2026-03-25', allowed: false },
      ]);
    }
  });
}

test('rows are typed from the columns, and say where they are', async () => {
  process.env.LANES_ROOT = folderWith({ 'a.csv': 'test,Amount Due,note\n\nt,1,' });
  const rows: { amountDue: number; note: string | undefined; day: string | undefined }[] = await readCases('a.csv', {
    test: 't',
    columns: { amountDue: 'number', note: 'text?', day: 'date?' },
  });
  expect(rows).toEqual([{ amountDue: 1, title: 't', where: 'a.csv, line 3' }]);
  expect((await read(FORMS.xlsx))[0]?.where).toBe('cases.csv, sheet "Cases", row 4');
  expect((await read(FORMS.JSON))[1]?.where).toBe('cases.csv, entry 2');
});

test('titles are unique', async () => {
  const rows = await read('test,title\nt,a\nt,a\nt,a (2)\nt,\nt," a\n"', { test: 't', columns: {} });
  expect(rows.map((row) => row.title)).toEqual(['a', 'a (2)', 'a (2) (2)', 't', 'a (3)']);
});

test('numbers are read as people write them', async () => {
  const written = ['-$5', '$-5', '(5.00)', '5-', '−5', '1 234,5 €', "CHF 1'234.5", '1,23,456', '0,125', '.5', '1E3'];
  const values = await Promise.all(written.map(async (text) => (await column('number', [text]))[0]));
  expect(values).toEqual([-5, -5, -5, -5, -5, 1234.5, 1234.5, 123456, 0.125, 0.5, 1000]);
  for (const text of ['twelve', '12%', '1,2,3', '1.2.3', '0x10', '-', '$', '1$2', '12345678901234567890']) {
    await expect(column('number', [text]), text).rejects.toThrow(`cases.csv, line 2, column "value": "${text}" cannot`);
  }
});

test('1.234 is settled by the column or an option, never guessed', async () => {
  expect(await column('number', ['1.234', '0,5'])).toEqual([1234, 0.5]);
  expect(await column('number', ['1.234', '0.5'])).toEqual([1.234, 0.5]);
  expect(await column('number', ['1.234'], { decimal: ',' })).toEqual([1234]);
  await expect(column('number', ['1.234', '7'])).rejects.toThrow(/could be 1.234 or 1234.*decimal: '\.'/);
  await expect(column('number', ['1.234', '0.5', '0,5'])).rejects.toThrow('could be');
  await expect(column('number', ['1.234', 0.5])).rejects.toThrow('could be');
  await expect(column('number', ['0.5'], { decimal: ',' })).rejects.toThrow("cannot be read with decimal: ','");
});

test('a column has one currency', async () => {
  await expect(column('number', ['$5', '6', '7 €'])).rejects.toThrow(/line 4.*is not in \$/);
});

test('dates are read as people write them', async () => {
  const written = ['2026/3/4', '4 March 2026', 'Mar 4, 2026', '04-Mar-2026', '2026-03-04 00:00:00'];
  expect(await column('date', written)).toEqual(written.map(() => '2026-03-04'));
  for (const text of ['2026-02-30', '13/13/2026', '25/03/26', '46085', '2026-03-04 10:30', '2026-03-04T00:00+02:00']) {
    await expect(column('date', [text]), text).rejects.toThrow('cannot be read');
  }
});

test('03/04/2026 is settled by the column or an option, never guessed', async () => {
  expect(await column('date', ['03/04/2026', '25/04/2026'])).toEqual(['2026-04-03', '2026-04-25']);
  expect(await column('date', ['03/04/2026'], { dateOrder: 'month-first' })).toEqual(['2026-03-04']);
  await expect(column('date', ['03/04/2026', '2026-04-25', '4 May 2026'])).rejects.toThrow(
    /line 2, column "value".*2026-04-03 or 2026-03-04.*dateOrder: 'day-first' or dateOrder: 'month-first'/,
  );
});

test("another test's rows settle the column too, and may hold anything", async () => {
  const text = 'test,day\ntransfer,03/04/2026\nrename,04/25/2026\nrename,soon';
  expect(await read(text, { columns: { day: 'date' } })).toMatchObject([{ day: '2026-03-04' }]);
});

test('text stays text', async () => {
  expect(await column('text', ['0042', ' a ', '1E3', 'TRUE'])).toEqual(['0042', ' a ', '1E3', 'TRUE']);
  const padded = { attributes: 's="2"', xml: '<v>42</v>' };
  const cells = [padded, 0.1 + 0.2, ' a ', dateCell('2026-03-04T10:10')];
  expect(await column('text', cells)).toEqual(['0042', '0.3', ' a ', '2026-03-04T10:10:00']);
  expect(await column('number', [padded])).toEqual([42]);
  await expect(column('text', [4111111111111110])).rejects.toThrow('has lost its last digits');
});

test('a formula with no result is not taken for an empty cell', async () => {
  for (const cell of [
    { attributes: 't="e"', xml: '<f>1/0</f><v>#DIV/0!</v>' },
    { attributes: '', xml: '<f>1+1</f><v></v>' },
    { attributes: 't="str"', xml: '<f>A1</f>' },
    '#REF!',
  ]) {
    await expect(column('text?', [cell])).rejects.toThrow(/2, column "value": the formula failed/);
  }
  expect(await column('text?', [{ attributes: 't="str"', xml: '<f>""</f><v></v>' }])).toEqual([undefined]);
});

test('a sheet is chosen by name when two could be meant', async () => {
  const sheet = (title: string) => [
    ['test', 'title'],
    ['transfer', title],
  ];
  const book = workbook({ Old: sheet('old'), New: sheet('new') });
  expect(await read(book, { columns: {}, sheet: 'new' })).toMatchObject([{ title: 'new' }]);
  await expect(read(book, { columns: {} })).rejects.toThrow(/"Old" and sheet "New" both.*option sheet/);
  await expect(read(book, { sheet: 'Newer' })).rejects.toThrow('no sheet "Newer". Choose one of: Old, New');
});

test('no row goes missing in silence', async ({ warnings }) => {
  const options = { columns: {} };
  await expect(read('test\ntransfre\nrename', options)).rejects.toThrow('Its tests are: transfre, rename');
  await expect(read('test,title\ntransfer,a\n,b', options)).rejects.toThrow('line 3, column "test": the cell is empty');
  expect(await read('test\ntransfer\ntransfre\ntransfer 2\nrename', options)).toHaveLength(1);
  expect(warnings).toEqual([expect.stringContaining('line 3 is for the test "transfre". Did you mean "transfer"?')]);
  expect(await read('test\nlimit 1\nlimit -1', { ...options, test: 'limit 1' })).toHaveLength(1);
});

test('a required cell or column may not be missing', async () => {
  await expect(column('boolean', [' '])).rejects.toThrow(
    "the cell is empty. Fill it in, or declare the column as 'boolean?'",
  );
  await expect(read('test,amount\ntransfer,1')).rejects.toThrow(
    'no column date, allowed. Its columns are: test, amount',
  );
});

test('no cell is quoted from a table that holds passwords', async () => {
  const message = await errorOf(() => read('test,password,n\ntransfer,1,s3cret', { columns: { n: 'number' } }));
  expect(message).toContain('line 2, column "n": the value cannot be read');
  expect(message).not.toContain('s3cret');
});

test('wrong options are refused', async () => {
  for (const [options, message] of [
    [{ test: '' }, 'needs a test and its columns'],
    [{ columns: { amount: 'string' } }, 'declare "amount" as text, number, boolean, date'],
    [{ columns: { where: 'text' } }, '"where" holds the place'],
    [{ dateOrder: 'dmy' }, "must be 'day-first' or 'month-first'"],
  ] as const) {
    await expect(read(FORMS.clean, options as Options)).rejects.toThrow(message);
  }
});
