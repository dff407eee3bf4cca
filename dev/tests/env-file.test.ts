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

test('a variable in an address or a path is refused with its line', async () => {
  const message = await errorOf(() => load('HOST=127.0.0.1\nBASE_URL=http://${HOST}:3000\nSTATE_DIR=$HOME/lanes'));
  expect(message).toMatch(/line 2: the value of BASE_URL.*not expanded.*\n.*line 3: the value of STATE_DIR/);
  for (const line of [
    'BASE_URL="http://127.0.0.1:$OWN_PORT"',
    'BASE_URL=http://$host',
    'BASE_URL=https://shop-$stage.example.test',
    'BASE_URL=http://127.0.0.1:${OWN_PORT}/@ana',
    'MAIL_URL=http://${own:-127.0.0.1}',
    'REDIS_URL=redis://:s3cret@$OWN_HOST',
    'STATE_DIR=%LOCALAPPDATA%\\lanes',
    'STATE_DIR=$env:TEMP\\lanes',
    'BROWSER_PATH=$(which chromium)',
    'ACCOUNTS_FILE=data/$stage.csv\nstage=one',
  ]) {
    const message = await errorOf(() => load(line));
    expect(message, line).toMatch(/line 1: .*variables are not expanded/);
    expect(message).not.toContain('s3cret');
  }
});

test("a variable in the project's own value is kept, with a warning", ({ warnings }) => {
  load('OWN_API=${BASE_URL}/api\nOWN_PASSWORD=${OWN_SECRET}');
  expect([process.env.OWN_API, process.env.OWN_PASSWORD]).toEqual(['${BASE_URL}/api', '${OWN_SECRET}']);
  expect(warnings).toEqual([
    expect.stringMatching(/line 1.*not expanded/),
    expect.stringMatching(/line 2.*not expanded/),
  ]);
  expect(warnings.join()).not.toContain('OWN_SECRET');
});

test('a $ or % that is not a variable stays, with no warning', ({ warnings }) => {
  const values = {
    OWN_PASSWORD: 'pa$PATH${x}',
    OWN_CACHE_URL: 'redis://pa$word@127.0.0.1',
    OWN_PRICE: '$5 or $USD',
    OWN_SHARE_DIR: '\\\\server\\c$\\$Recycle.Bin',
    ACCOUNTS: '[{"username":"ana","password":"$PATH"}]',
    REDIS_URL: 'redis://:pa$PATH@127.0.0.1',
    BASE_URL: 'http://127.0.0.1/caf%C3%A9%E2%82%AC/$metadata?$top=1',
  };
  load([...Object.entries(values).map((entry) => entry.join('=')), "STATE_DIR='/$HOME'"].join('\n'));
  expect(process.env).toMatchObject({ ...values, STATE_DIR: '/$HOME' });
  expect(warnings).toEqual([]);
});

test('a file of 1 MB is read, and a larger one is refused', () => {
  const text = `OWN="${'x'.repeat(2 ** 20 - 6)}"`;
  expect(valuesOf(text).OWN).toHaveLength(2 ** 20 - 6);
  expect(() => load(`${text}\n`)).toThrow('.env is over the limit of 1 MB');
});
