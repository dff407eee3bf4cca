import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { parse } from 'dotenv';
import { readEnvFile } from '../../lib/settings/env-file';
import { loadSettings } from '../../lib/settings/settings';
import { errorOf, test } from './tables/clean-process';
import { ENCODINGS, folderWith, sampleFile } from './tables/samples';

const load = (content: string | Buffer) => loadSettings(folderWith({ '.env': content }));
const valuesOf = (content: string | Buffer) =>
  Object.fromEntries(readEnvFile(sampleFile('.env', content)).entries.map(({ name, value }) => [name, value]));

test('every encoding and line end gives the same values', () => {
  for (const [encoding, encode] of Object.entries(ENCODINGS)) {
    for (const lineEnd of ['\n', '\r\n', '\r']) {
      const values = valuesOf(encode(`ACCOUNTS_FILE=données/€.csv${lineEnd}SERIAL_WORKERS=2${lineEnd}`));
      expect(values, encoding).toEqual({ ACCOUNTS_FILE: 'données/€.csv', SERIAL_WORKERS: '2' });
    }
  }
});

test('what dotenv reads rightly is read the same, with no warning', ({ warnings }) => {
  const text = [
    '# staging',
    'export BASE_URL = "http://127.0.0.1:8080"  ',
    '',
    'SERIAL_WORKERS=2 # two at once',
    'REDIS_URL=',
    'STATE_DIR= # later',
    "OWN_HASH='a#b' # note",
    'OWN_KEY="one\\ntwo"',
    'OWN_LINES="one',
    'NOT_A_NAME=two"',
    'OWN_JSON={"a": "b"}',
    "OWN_NAME=it's",
    'OWN_COLON: value',
    'OWN_TWICE=1',
    'OWN_TWICE=2',
  ].join('\n');
  expect(valuesOf(text)).toEqual(parse(text));
  load(text);
  expect([process.env.OWN_TWICE, ...warnings]).toEqual(['2']);
});

test('a quoted Windows path keeps its backslashes', () => {
  expect(valuesOf('ACCOUNTS_FILE="data\\new.csv"\nOWN="C:\\new\\run"\nSTATE_DIR="C:\\runs\\"\nNEXT="x"')).toEqual({
    ACCOUNTS_FILE: 'data\\new.csv',
    OWN: 'C:\\new\\run',
    STATE_DIR: 'C:\\runs\\',
    NEXT: 'x',
  });
});

test('a setting that would be cut at # is refused with its line, unprinted', async () => {
  const message = await errorOf(() => load('OWN="a\nb"\n\nREDIS_URL=redis://:s3cret#cd@127.0.0.1:6379'));
  expect(message).toMatch(/line 4: the value of REDIS_URL has a #.*single quotes/);
  expect(message).not.toContain('s3cret');
});

test('a doubtful line does not matter when the environment wins', () => {
  process.env.STATE_DIR = '/state';
  expect(load('STATE_DIR=a#b').stateDir).toBe(path.resolve('/state'));
});

test("the project's own value with a # is kept whole, with a warning", ({ warnings }) => {
  load('OWN_PASSWORD=s3cret#cd');
  expect(process.env.OWN_PASSWORD).toBe('s3cret#cd');
  expect(warnings).toEqual([expect.stringContaining('line 1: the value of OWN_PASSWORD has a #')]);
  expect(warnings.join()).not.toContain('s3cret');
});

test('an unclosed or curly quote is refused', () => {
  expect(() => load('STATE_DIR="state')).toThrow('line 1: the value of STATE_DIR has an unclosed or curly quote');
  expect(() => load('STATE_DIR=“state”')).toThrow('curly quote');
});

test('a line that sets nothing gets a warning', ({ warnings }) => {
  load('# fine\n$env:BASE_URL="http://127.0.0.1"\nset BASE_URL=http://127.0.0.1');
  expect(warnings).toEqual([
    expect.stringContaining('line 2 is ignored'),
    expect.stringContaining('line 3 is ignored'),
  ]);
});

for (const name of ['BASEURL', 'base_url', 'BASE-URL', 'BASE_ULR', 'BASE_URI']) {
  test(`${name} gets a warning`, ({ warnings }) => {
    expect(load(`${name}=http://127.0.0.1`).baseUrl).toBeUndefined();
    expect(warnings).toEqual([expect.stringMatching(`${name} is set.*Did you mean BASE_URL`)]);
  });
}

test('in the environment, only a slip of case or spacing gets a warning', ({ warnings }) => {
  Object.assign(process.env, { BASEURL: 'http://127.0.0.1', ACCOUNT: 'billing' });
  load('');
  expect(warnings).toEqual([expect.stringContaining('BASEURL is set')]);
});

test('unrelated names get no warning', ({ warnings }) => {
  load('DATABASE_URL=x\nAPI_BASE_URL=x\nDEMO_URL=x\nREDIS_URL=redis://127.0.0.1\nREDIS_URI=x');
  expect(warnings).toEqual([]);
});

test('UTF-16 appended to UTF-8, as by >> in PowerShell, is refused', () => {
  const mixed = Buffer.concat([Buffer.from('OWN=1\n'), Buffer.from('BASE_URL=http://127.0.0.1\n', 'utf16le')]);
  expect(() => load(mixed)).toThrow('Save it as UTF-8');
});

test('a folder named .env is left alone', () => {
  const root = folderWith({});
  mkdirSync(path.join(root, '.env'));
  expect(loadSettings(root).serialWorkers).toBe(1);
});
