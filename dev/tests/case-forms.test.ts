import { expect } from '@playwright/test';
import { readCases, type CaseOptions, type Columns } from '../../lib/tables/cases';
import { test } from './tables/clean-process';
import { folderWith } from './tables/samples';

type Options = CaseOptions<Columns>;

function read(content: string, options: Options) {
  process.env.LANES_ROOT = folderWith({ 'cases.csv': content });
  return readCases('cases.csv', options);
}

const TEXT: Options = { test: 't', columns: { v: 'text' } };
const valuesIn = async (content: string, options = TEXT) => (await read(content, options)).map((row) => row.v);

test('the test column may have another usual name, and its own name wins', async () => {
  for (const heading of ['TestCaseName', 'Test Case', 'test_name', 'Scenario', 'TC ID', 'TC_No', 'Test Case #']) {
    expect(await valuesIn(`Scenario\n${heading};v\nt;1\nother;2`), heading).toEqual(['1']);
  }
  expect(await valuesIn('scenario,test,v\nt,other,1\nother,t,2')).toEqual(['2']);
});

test('a heading that nearly matches a declared column is reported once', async ({ warnings }) => {
  const options: Options = { test: 't', columns: { v: 'text', error: 'text?', line2: 'text?', x: 'text?' } };
  await read('test,v,eror,line1,y,titel\nt,1', options);
  await read('test,v,eror,line1,y,titel\nt,1', options);
  await read('test,v,Expected Error\nt,1', options);
  await read('test,v,error,errors\nt,1', options);
  expect(warnings).toEqual([
    expect.stringContaining('"titel" but no column "title"'),
    expect.stringContaining('"eror" but no column "error"'),
    expect.stringContaining('"Expected Error" but no column "error"'),
  ]);
  const amount: Options = { test: 't', columns: { amount: 'number' } };
  await expect(read('test,amuont\nt,1', amount)).rejects.toThrow('Is "amuont" a misspelling of "amount"?');
});

test('JSON cases may be under a key, or keyed by test', async () => {
  for (const json of [
    { version: 2, data: { cases: [{ test: 't', v: 'a' }] }, authors: [{ name: 'Ana' }] },
    { other: [{ v: 'b' }], t: [{ v: 'a', scenario: 'a description' }] },
    { other: { v: 'b' }, t: { v: 'a' } },
    { test: 't', rows: [{ v: 'a' }] },
  ]) {
    expect(await valuesIn(JSON.stringify(json)), JSON.stringify(json)).toEqual(['a']);
  }
  const two = JSON.stringify({ old: [{ test: 't', v: 'a' }], new: [{ test: 't', v: 'b' }] });
  await expect(read(two, TEXT)).rejects.toThrow('key "old" and key "new" both have the columns');
  expect(await read(two, { ...TEXT, sheet: 'new' })).toMatchObject([
    { v: 'b', where: 'cases.csv, key "new", entry 1' },
  ]);
});

test('a case that starts with # is a comment only in the test column', async ({ warnings }) => {
  expect(await valuesIn('test,v\n# the small ones\nt,1\n#t,2,3\ntest,v')).toEqual(['1']);
  expect(await valuesIn('v,test\n"#a",t\n#b,t')).toEqual(['#a', '#b']);
  expect(await valuesIn('test,v\n#a,1', { ...TEXT, test: '#a' })).toEqual(['1']);
  expect(warnings).toEqual([
    expect.stringContaining('line 4: the row is skipped as a comment'),
    expect.stringContaining('line 5: the row is skipped, because it repeats the header'),
    expect.stringContaining('csv, line 3: the row is read as data'),
    expect.stringContaining('csv, line 2: the row is read as data'),
  ]);
});

test('a space that may or may not be data is reported', async ({ warnings }) => {
  expect(await valuesIn('test,title, v\nt,a, 1')).toEqual([' 1']);
  const cases = await read('test, password\nt, s3cret', { test: 't', columns: { password: 'text' } });
  expect(cases).toMatchObject([{ password: 's3cret' }]);
  expect(warnings).toEqual([
    expect.stringMatching(/line 2, column "v".*the space is kept/),
    expect.stringMatching(/line 2, column "password".*were removed/),
  ]);
  expect(warnings.join()).not.toContain('s3cret');
});
