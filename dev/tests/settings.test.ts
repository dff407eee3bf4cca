import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { expect } from '@playwright/test';
import { loadSettings, projectRoot, SETTING_NAMES } from '../../lib/settings/settings';
import { repository } from '../harness/processes';
import { errorOf, test } from './tables/clean-process';
import { folderWith } from './tables/samples';

const example = readFileSync(path.join(repository, '.env.example'), 'utf8');

test('REUSE_SESSIONS is true or false', () => {
  process.env.REUSE_SESSIONS = 'False';
  expect(loadSettings(folderWith({})).reuseSessions).toBe(false);
  process.env.REUSE_SESSIONS = 'never';
  expect(() => loadSettings(folderWith({}))).toThrow('REUSE_SESSIONS must be true or false');
});

test('with nothing set, every setting has its default', ({ warnings }) => {
  const root = folderWith({});
  expect(loadSettings(root)).toEqual({
    stateDir: expect.stringMatching(/[\\/]playwright-lanes$/),
    accountWaitSeconds: 300,
    leaseSeconds: 30,
    reuseSessions: true,
    serialWorkers: 1,
    timingsFile: path.join(root, 'timings.json'),
    demoLatencyMs: 0,
  });
  expect(warnings).toEqual([]);
});

test('.env.example lists every setting, and changes nothing as it is', ({ warnings }) => {
  expect(example.match(/^\w+(?==)/gm)).toEqual(SETTING_NAMES);
  const defaults = loadSettings(folderWith({}));
  const root = folderWith({ '.env': example });
  expect(loadSettings(root)).toEqual({ ...defaults, timingsFile: path.join(root, 'timings.json') });
  expect(warnings).toEqual([]);
});

test('the environment wins over .env, unless its value is empty', () => {
  Object.assign(process.env, { SERIAL_WORKERS: '3', LEASE_SECONDS: '', OWN_A: 'outer', OWN_B: '' });
  const root = folderWith({ '.env': 'SERIAL_WORKERS=2\nLEASE_SECONDS=0.5\nOWN_A=a\nOWN_B=b' });
  expect(loadSettings(root)).toMatchObject({ serialWorkers: 3, leaseSeconds: 0.5 });
  expect([process.env.OWN_A, process.env.OWN_B]).toEqual(['outer', 'b']);
});

test('paths start at the root, or at the home folder with ~', () => {
  const root = folderWith({ '.env': 'ACCOUNTS_FILE=a/pool.csv\nSTATE_DIR=~/state\nBROWSER_PATH=../chrome' });
  expect(loadSettings(root)).toMatchObject({
    accountsFile: path.join(root, 'a/pool.csv'),
    stateDir: path.join(homedir(), 'state'),
    browserPath: path.join(root, '../chrome'),
  });
});

for (const [platform, env, cache] of [
  ['linux', { XDG_CACHE_HOME: '' }, path.join(homedir(), '.cache')],
  ['linux', { XDG_CACHE_HOME: '/cache' }, '/cache'],
  ['darwin', {}, path.join(homedir(), 'Library/Caches')],
  ['win32', { LOCALAPPDATA: '/local' }, '/local'],
] as const) {
  test(`state is kept in the cache folder on ${platform} with ${JSON.stringify(env)}`, () => {
    const [root, actual] = [folderWith({}), process.platform];
    Object.assign(process.env, env);
    Object.defineProperty(process, 'platform', { value: platform });
    try {
      expect(loadSettings(root).stateDir).toBe(path.join(cache, 'playwright-lanes'));
    } finally {
      Object.defineProperty(process, 'platform', { value: actual });
    }
  });
}

test('one message lists every problem, and no secret', async () => {
  Object.assign(process.env, {
    BASE_URL: 'ana:s3cret@staging.example.test',
    REDIS_URL: 'redis://:s3cret/x@127.0.0.1',
    ACCOUNTS: 'username,password\nana,s3cret',
    ACCOUNTS_FILE: 'pool.csv',
    SERIAL_WORKERS: 'two',
  });
  const message = await errorOf(() => loadSettings(folderWith({})));
  expect(message).toContain('BASE_URL must be a URL that starts with http://');
  expect(message).toContain('REDIS_URL must be a URL that starts with redis://');
  expect(message).toContain('ACCOUNTS and ACCOUNTS_FILE are both set');
  expect(message).toContain('SERIAL_WORKERS must be a whole number');
  expect(message).not.toContain('s3cret');
});

test('values that only look right are refused', () => {
  for (const [name, value] of [
    ['SERIAL_WORKERS', '0'],
    ['SERIAL_WORKERS', '1.5'],
    ['LEASE_SECONDS', '0'],
    ['LEASE_SECONDS', '1,5'],
    ['ACCOUNT_WAIT_SECONDS', '30s'],
    ['ACCOUNT_WAIT_SECONDS', '99999999'],
    ['DEMO_LATENCY_MS', '-1'],
    ['BASE_URL', 'localhost:3000'],
    ['BASE_URL', 'http://127.0.0.1:port'],
  ] as const) {
    process.env[name] = value;
    expect(() => loadSettings(folderWith({})), `${name}=${value}`).toThrow(`${name} must be`);
    delete process.env[name];
  }
});

test('a second call gives the same settings and no second warning', ({ warnings }) => {
  const root = folderWith({ '.env': 'BASEURL=http://127.0.0.1\nSERIAL_WORKERS=2' });
  expect(loadSettings(root)).toEqual(loadSettings(root));
  expect(warnings).toHaveLength(1);
});

test('the root is known once the settings are loaded', () => {
  expect(projectRoot).toThrow('Call loadSettings');
  const root = folderWith({});
  loadSettings(root);
  expect(projectRoot()).toBe(root);
});
