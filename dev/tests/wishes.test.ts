// Accounts by attribute, and a pool that the adapter gives.
import { readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { Pool } from '../../lib/accounts/pool';
import { PoolReader } from '../../lib/accounts/pool-reader';
import { meets } from '../../lib/accounts/wishes';
import { errorsOf, expectPassed, filesIn, test } from '../harness/lab';
import { textOfTrace } from '../harness/traces';

const usual = { plan: 'free', region: 'us', verified: 'FALSE', seatCount: '1', apiKey: 'pool-key' };
/** The rare accounts come first by name. */
const poolIn = (server) =>
  server.poolOf(
    { ...usual, username: 'ana', plan: 'pro', region: 'eu' },
    { ...usual, username: 'bea', region: 'eu', verified: 'TRUE', seatCount: 5 },
    ...['cal', 'dev', 'eli'].map((username) => ({ ...usual, username })),
    { ...usual, username: 'root', role: 'admin' },
  );
const accountsOf = ({ works }, title) =>
  works
    .filter((work) => work.title === title)
    .map(({ account }) => account)
    .sort();

// On Redis, which has to work out whom to wake when an account comes free. The file store wakes every waiter.
test.describe('redis', () => {
  test.use({ store: 'redis' });

  test('overlapping wishes get matching accounts that nobody shares', async ({ lab, server }) => {
    expectPassed(await lab.run('wished -g can: --workers=3', { ACCOUNTS: poolIn(server) }), 9);
    expect(server.overlaps()).toEqual([]);
    expect(accountsOf(server, 'can: pro 2')).toEqual(['ana']);
    expect(accountsOf(server, 'can: typed 1')).toEqual(['bea']);
    expect(accountsOf(server, 'can: overlapping 1')).toEqual(['ana', 'bea', 'root']);
    for (const title of ['can: any 1', 'can: any 2'])
      expect(accountsOf(server, title).join()).toMatch(/^(cal|dev|eli)$/);
  });
});

test('a wish that cannot be met fails at once, and says what there is', { tag: '@full' }, async ({ lab, server }) => {
  const run = await lab.run('wished -g cannot:|kept: --workers=2', { ACCOUNTS: poolIn(server) });
  expect(errorsOf(run, 'cannot: no such value 1')).toContain(
    'The pool has no "customer" account with plan "gold" and apiKey ***. They have:\n  plan "free", apiKey ***\n  plan "pro", apiKey ***',
  );
  expect(errorsOf(run, 'cannot: no such column 1')).toMatch(/no column plna. Its columns are: plan, region/);
  expect(errorsOf(run, 'cannot: too many 1')).toMatch(/needs 2 "customer" accounts \(one with plan.*the pool has 1/);
  expect(errorsOf(run, 'cannot: unset 1')).toContain('In userWith, plan is undefined');
  expect(run.tests.filter(({ title }) => title.startsWith('kept')).map(({ status }) => status)).toEqual(
    Array(5).fill('expected'),
  );
  for (const title of ['a block', 'a closer wish', 'no wish'])
    expect(accountsOf(server, `kept: ${title} 1`)).toEqual(['ana']);
  expect(errorsOf(run, 'cannot: a broken fixture'), "the fixture's own place").toMatch(
    /> \d+ \| const extended = test.extend/,
  );
  expect(run.output).not.toMatch(/pool-key|wished-key|is waiting/);
});

test('a worker creates one user for each wish, with its attributes', { tag: '@full' }, async ({ lab, server }) => {
  const run = await lab.run(['wished', '-g', 'can: (pro \\d|any)|created:', '--workers=1']);
  expect(server.created.map(({ plan }) => plan)).toEqual(['Pro', undefined]);
  const [pro, any] = server.created.map(({ username }) => username);
  expect(accountsOf(server, 'can: pro 2')).toEqual([pro]);
  expect(accountsOf(server, 'can: any and pro 1')).toEqual([pro, any].sort());
  expect(errorsOf(run, 'created: by name 1')).toContain('cannot choose the username of a created user');

  const dropped = await lab.run(['wished', '-g', 'can: pro 1'], { LAB_MISTAKE: 'drops fields' });
  expect(errorsOf(dropped, 'can: pro 1')).toContain('createUser does not read user.plan');
  expectPassed(
    await lab.run(['wished', '-g', 'in the config'], { LAB_USE: '{ "otherRoles": ["admin", { "plan": "pro" }] }' }),
    1,
  );
  expect(server.users.size).toBe(0);
});

test('values match as a spreadsheet gives them', () => {
  const isMet = ([cell, wanted]) => meets({ role: 'user', cell }, { role: 'user', attributes: { cell: wanted } });
  const same = [
    ['TRUE', true],
    ['wahr', true],
    ['0', false],
    ['TRUE', 'true'],
    ['5', 5],
    ['5.0', 5],
    ['5', '5'],
    [' Pro', 'pro'],
    ['', ''],
  ];
  const different = [
    ['', false],
    ['', 0],
    ['FALSE', true],
    ['7', '007'],
    ['50', 5],
    ['pro plus', 'pro'],
  ];
  expect(same.filter((pair) => !isMet(pair))).toEqual([]);
  expect(different.filter(isMet)).toEqual([]);
});

test('shards each get some of every kind, and a kind that was asked for is left alone', () => {
  const users = ['pro', 'free', 'pro', 'free'].map((plan, number) => ({ username: `u${number}`, role: 'user', plan }));
  const want = (pool, attributes) => pool.wants([{ role: 'user', attributes }], [], new Map())[0];
  const shards = [1, 2].map((current) => new Pool(users, { current, total: 2 }, ''));
  expect(shards.map((pool) => want(pool, { plan: 'free' }).anyOf)).toEqual([['account:u1'], ['account:u3']]);
  expect(want(shards[0], {})).toMatchObject({ anyOf: ['account:u0', 'account:u1'], rareFrom: 1 });
  expect(() => want(new Pool(users, { current: 1, total: 3 }, ''), { username: 'u0' })).toThrow('shard 1/3 has 0 of');
});

test("the adapter's function is called once for each address, and no password is kept", async ({ lab, server }) => {
  const pool = (username) =>
    JSON.parse(server.poolOf({ username, password: `${username}-vaulted`, apiKey: 'key-vaulted' }));
  const LAB_VAULT = JSON.stringify({ '127.0.0.1': pool('ana'), localhost: pool('bea') });
  const env = { LAB_VAULT };
  const run = await lab.run(['wished', '-g', 'can: any \\d|elsewhere', '--workers=2', '--trace=on'], env);
  expect(server.works.map(({ title, account }) => `${title} ${account}`).sort()).toEqual([
    'can: any 1 ana',
    'can: any 2 ana',
    'elsewhere 1 bea',
    'elsewhere 2 bea',
  ]);
  expect(server.usernames('/note')).toEqual([server.url, server.url.replace('127.0.0.1', 'localhost')]);
  const files = [...filesIn(lab.stateDir), ...filesIn(run.outputDir)];
  const texts = files.map((file) => (file.endsWith('.zip') ? textOfTrace(readFileSync(file)) : readFileSync(file)));
  expect(texts.join()).toContain('"password":"***"');
  expect(texts.join() + run.output).not.toContain('vaulted');
});

test("the adapter's accounts are checked as a file is, and the settings win", async () => {
  const read = (accounts, settings) =>
    new PoolReader({ accountWaitSeconds: 5, ...settings }, { roles: ['user'], accounts }).at(
      'http://ana:hidden@shop.test',
    );
  const ana = { username: 'ana', password: 'hidden', 'Seat Count': 5 };
  expect(await read([ana])).toMatchObject([{ username: 'ana', role: 'user', seatCount: '5' }]);
  expect(await read(() => [])).toEqual([]);
  const unused = () => Promise.reject(new Error('It was called.'));
  expect(await read(unused, { accounts: 'username,password\nbea,x' })).toMatchObject([{ username: 'bea' }]);
  for (const [accounts, message] of [
    [[ana, ana], /^accounts in fixtures.app.ts, entry 2: the same username/],
    [[{ ...ana, role: 'usr' }], /"usr" is not a role/],
    [[{ username: 'a@shop.test', password: undefined }], /entry 1: the password is undefined/],
    [() => ({ ana }), /must give a list/],
    [() => JSON.parse('hidden'), /failed for http:..shop.test: What it read is not valid JSON.$/],
  ]) {
    await expect(read(accounts)).rejects.toThrow(message);
  }
});

test('a second adapter from the same function has its own pool', { tag: '@full' }, async ({ lab, server }) => {
  server.poolOf({ username: 'shop' }, { username: 'office' });
  expectPassed(await lab.run('other-app --workers=1', { LAB_SITES: '1' }), 2);
  expect(server.works.map(({ account }) => account)).toEqual(['office', 'office']);
});
