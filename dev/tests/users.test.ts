import { expect } from '@playwright/test';
import { errorsOf, expectPassed, test, until } from '../harness/lab';
import { freePort } from '../harness/redis';

test('each worker has a user of its own, through failures and retries, and none remains', async ({ lab, server }) => {
  const run = await lab.run('plain --workers=3 --retries=1', { LAB_FAIL_EVERY: '4' });
  expectPassed(run, 12);
  expect(server.works).toHaveLength(15);
  expect(server.overlaps()).toEqual([]);
  expect(server.dirtyStarts()).toEqual([]);
  for (const { account, worker } of server.works)
    expect(account).toMatch(new RegExp(`^(?=.{20}$)w${worker}x[a-z0-9]+$`));
  const accounts = [...new Set(server.works.map(({ account }) => account))].sort();
  expect(accounts).toHaveLength(new Set(server.works.map(({ worker }) => worker)).size);
  expect(server.usernames('/sign-in').sort()).toEqual(accounts);
  expect([...server.users.keys()]).toEqual([]);

  const [first, second] = run.tests.find(({ title }) => title === 'test 4').results;
  const { account, worker } = server.works.findLast(({ title }) => title === 'test 4');
  expect(second.annotations).toEqual([
    { type: 'worker', description: String(worker) },
    { type: 'user', description: `${account} (customer)` },
  ]);
  expect(first.attachments.map(({ name }) => name)).toContain('earlier tests on this account');
});

test('a test pays only for what it names, and the options do what they say', async ({ lab, server }) => {
  // Starting this browser would fail.
  const run = await lab.run('options --workers=1', { BROWSER_PATH: process.execPath });
  expectPassed(run, 10);
  const routes = server.calls.map(({ route }) => route);
  expect(routes.slice(0, 7)).toEqual(['/', '/work', '/create', '/sign-in', '/me', '/reset', '/work']);
  expect(server.dirtyStarts()).toEqual(['unreset 2']);
  const accountOf = (title) => server.works.find((work) => work.title === title).account;
  expect(new Set(['an API test', 'fresh 1', 'fresh 2'].map(accountOf)).size).toBe(3);
  const at = (route, username) => server.calls.findIndex((call) => call.route === route && call.username === username);
  expect(at('/delete', accountOf('fresh 1'))).toBeLessThan(at('/create', accountOf('fresh 2')));
  expect(server.usernames('/delete').sort()).toEqual(server.usernames('/create').sort());
});

test('a serial block keeps its state, and the next starts clean', { tag: '@full' }, async ({ lab, server }) => {
  expectPassed(await lab.run('blocks'), 9);
  expect(server.works.map(({ usedBefore }) => usedBefore.length)).toEqual([0, 1, 2, 0, 1, 2, 0, 1, 2]);
});

test('-x leaves no user, and the failed test lists the tests before it', { tag: '@full' }, async ({ lab, server }) => {
  const run = await lab.run('plain -x --workers=1', { LAB_FAIL_EVERY: '3' });
  expect(run.code).toBe(1);
  expect(server.usernames('/create')).toHaveLength(1);
  expect(server.users.size).toBe(0);
  const { attachments } = run.tests.find(({ title }) => title === 'test 3').results[0];
  const { body } = attachments.find(({ name }) => name === 'earlier tests on this account');
  expect(Buffer.from(body, 'base64').toString()).toMatch(/latest first:\n.*plain.spec.ts:\d+ › test 2\n.* › test 1\n$/);
});

test('Ctrl-C leaves no user, even one that is still being created', { tag: '@full' }, async ({ lab, server }) => {
  let creations = 0;
  server.interfere = (route) => (route === '/create' && ++creations === 2 ? server.gate('create').opened : undefined);
  const run = lab.run('plain --workers=2', { LAB_GATE: 'never' });
  await until(() => server.works.length === 1 && creations === 2, 'one test at work, and one user on its way');
  run.kill('SIGINT');
  await until(() => server.usernames('/delete').length > 0, 'the first delete');
  server.gate('create').open();
  expect((await run).code).toBe(130);
  expect(server.calls.filter(({ route, status }) => route === '/delete' && status === 200)).toHaveLength(2);
  expect(server.users.size).toBe(0);
});

test("slow hooks do not use up the test's timeout", { tag: '@full' }, async ({ lab, server }) => {
  const slow = () => new Promise((resolve) => setTimeout(resolve, 2100));
  server.interfere = (route) => (route === '/create' || route === '/sign-in' ? slow() : undefined);
  expectPassed(await lab.run('misbehaving -g hurried'), 1);
});

test('a failing hook is reported with its name, the user and the cause', { tag: '@full' }, async ({ lab, server }) => {
  server.interfere = (route) => (route === '/create' ? 503 : undefined);
  const run = await lab.run('plain', { LAB_TESTS: '1' });
  const username = server.usernames('/create')[2];
  expect(errorsOf(run, 'test 1')).toContain(`createUser failed for ${username} (customer): The server answered 503`);
  expect(errorsOf(run, 'test 1')).toContain('fixtures/app.ts');
  expect(server.usernames('/delete')).toEqual(server.usernames('/create'));
});

test(
  "hooks follow the project's and the test's options, at the worker's end too",
  { tag: '@full' },
  async ({ lab, server }) => {
    const use = { extraHTTPHeaders: { 'x-team': 'blue' } };
    expectPassed(await lab.run('plain --workers=1', { LAB_TESTS: '2', LAB_USE: JSON.stringify(use) }), 2);
    expect(new Set(server.calls.map(({ route }) => route))).toEqual(
      new Set(['/', '/create', '/sign-in', '/work', '/me', '/reset', '/delete']),
    );
    for (const { route, headers } of server.calls) {
      expect(headers['x-team']).toBe('blue');
      expect(headers['user-agent'] === 'a test', route).toBe(route !== '/');
    }
  },
);

test(
  'an application that cannot be reached gives one error, without its password',
  { tag: '@full' },
  async ({ lab }) => {
    const host = `127.0.0.1:${await freePort()}`;
    const { code, output, tests } = await lab.run('plain', { BASE_URL: `http://me:hunter2@${host}` });
    expect(code).toBe(1);
    expect(output.match(/Error: .*/g)).toEqual([`Error: Cannot reach http://${host}: connect ECONNREFUSED ${host}`]);
    expect(output).not.toContain('hunter2');
    expect(tests).toEqual([]);
  },
);

test('a missing browser, hook or global set-up is named with its remedy', { tag: '@full' }, async ({ lab }) => {
  const noBrowser = await lab.run(['misbehaving', '-g', 'names a page'], {
    // A hook is the first to need it.
    LAB_SIGN_IN: 'storage',
    PATH: '',
    PLAYWRIGHT_BROWSERS_PATH: lab.stateDir,
  });
  expect(errorsOf(noBrowser, 'names a page')).toMatch(
    /^Error: No browser was found: run "npx --no-install playwright-lanes setup".*$/,
  );
  expect((await lab.run('plain', { LAB_WITHOUT: 'signIn' })).output).toContain('signIn is missing');
  const noSetUp = await lab.run('plain', { LAB_TESTS: '1', LAB_NO_SETUP: '1' });
  expect(errorsOf(noSetUp, 'test 1')).toContain("Add globalSetup: './fixtures/global-setup.ts'");
});
