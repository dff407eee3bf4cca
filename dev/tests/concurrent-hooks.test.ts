import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from '@playwright/test';
import { expectPassed, filesIn, fullOnly, STORES, test, until } from '../harness/lab';
import { textOfTrace } from '../harness/traces';

const ON = { LAB_CONCURRENT: 'true' };
const fresh = (...more) => ['ahead', '-g', 'fresh \\d', '--workers=1', ...more];

test("a test's users are created, signed in, reset and deleted at the same time", async ({ lab, server }) => {
  // Each of these is answered only when all three users have asked.
  server.interfere = async (route) => {
    if (!['/create', '/sign-in', '/reset', '/delete'].includes(route)) return;
    if (server.usernames(route).length === 3) server.gate(route).open();
    await server.gate(route).opened;
  };
  expectPassed(await lab.run('ahead -g three', ON), 1);
  expect(new Set(server.works.map(({ account }) => account)).size).toBe(3);
  expect(server.users.size).toBe(0);
});

test(
  'without the setting hooks run in order, and the summary suggests it',
  { tag: '@full' },
  async ({ lab, server }) => {
    server.interfere = (route) => (route === '/create' ? sleep(1100) : undefined);
    const run = await lab.run('ahead -g three');
    const users = server.calls
      .filter(({ route }) => route !== '/work' && route !== '/delete')
      .map((call) => call.username);
    expect(users.filter((name, position) => name !== users[position - 1])).toHaveLength(3);
    expect(run.output).toMatch(/Workers spent [\d.]+ s on hooks that could overlap.*concurrentHooks: true/);
    expect((await lab.run('ahead -g three', { LAB_CONCURRENT: 'false' })).output).not.toContain('could overlap');
  },
);

for (const store of STORES) {
  test.describe(store, fullOnly(store === 'redis'), () => {
    test.use({ store });

    test('fresh users are made during the tests before, and deleted during those after', async ({ lab, server }) => {
      // The first delete shows that they work in the background.
      const isLaterDelete = (route) => route === '/delete' && server.usernames(route).length > 1;
      server.interfere = (route) => (isLaterDelete(route) ? server.gate('deletes').opened : undefined);
      const running = lab.run(['ahead', '-g', 'fresh', '--workers=1', '--trace=on'], { ...ON, LAB_GATE: 'test' });
      for (const number of [1, 2, 3, 4]) {
        const isReady = () => server.works.length === number && server.usernames('/reset').length === number + 2;
        await until(isReady, 'a test, and two users ready behind it');
        server.gate(`test ${number}`).open();
      }
      server.gate('deletes').open();
      const run = await running;
      expectPassed(run, 5);
      const used = server.works.map(({ account }) => account);
      expect(new Set(used).size).toBe(4);
      expect(server.created.length).toBeLessThanOrEqual(7);
      expect(server.users.size).toBe(0);
      expect(run.output).toMatch(/[12] users? made ahead and not needed/);
      for (const [position, account] of used.entries()) {
        expect(server.usernames('/sign-in').filter((name) => name === account)).toHaveLength(1);
        const trace = run.tests[position].results[0].attachments.find(({ name }) => name === 'trace');
        const text = textOfTrace(readFileSync(trace.path));
        expect(server.created.map(({ username }) => username).filter((name) => text.includes(name))).toEqual([account]);
      }
    });
  });
}

test('users that are being made ahead when the run is killed are deleted by the next', async ({ lab, server }) => {
  const unrecorded = [];
  server.interfere = (route, username) => {
    if (route === '/create' && !filesIn(lab.stateDir).some((file) => file.endsWith(username)))
      unrecorded.push(username);
  };
  const killed = lab.run(fresh(), { ...ON, LAB_GATE: 'test' });
  await until(() => server.users.size === 3, 'a user and two more');
  killed.kill('SIGKILL');
  await killed;
  expect((await lab.accounts(['sweep'])).output).toContain('Cleared 3 of 3');
  expect([server.users.size, unrecorded]).toEqual([0, []]);
});

test(
  "signInGapMs holds between a test's users, and no user is made ahead",
  { tag: '@full' },
  async ({ lab, server }) => {
    expectPassed(await lab.run(['ahead', '-g', 'three|fresh 1', '--workers=1'], { ...ON, LAB_GAP_MS: '150' }), 2);
    const times = server.calls.filter(({ route }) => /create|sign-in|delete/.test(route)).map(({ at }) => at);
    expect(times).toHaveLength(12);
    expect(Math.min(...times.slice(1).map((at, position) => at - times[position]))).toBeGreaterThanOrEqual(148);
  },
);

test(
  'the background keeps clear of exclusive tests, which do not wait for it',
  { tag: '@full' },
  async ({ lab, server }) => {
    const intruders = [];
    server.interfere = (route) => {
      if (server.works.some(({ title, end }) => title.startsWith('by itself') && end === Infinity))
        intruders.push(route);
    };
    const run = await lab.run(['ahead', '-g', 'by itself', '--workers=1'], { ...ON });
    expectPassed(run, 2);
    expect([intruders, server.users.size]).toEqual([[], 0]);
    expect(run.output).not.toContain('could not');
  },
);

test(
  'users from before an exclusive test are not used after it, and no trace has their passwords',
  { tag: '@full' },
  async ({ lab, server }) => {
    server.interfere = (route) => void (route === '/work' && server.users.clear());
    const run = await lab.run(['ahead', '-g', 'a visitor', '--workers=1', '--trace=on'], ON);
    expectPassed(run, 4);
    const traces = filesIn(run.outputDir)
      .filter((file) => file.endsWith('.zip'))
      .map((file) => textOfTrace(readFileSync(file)))
      .join();
    expect(server.created.filter(({ password }) => traces.includes(password))).toEqual([]);
  },
);

test('what the background would get wrong is left to the workers', { tag: '@full' }, async ({ lab, server }) => {
  const twoFresh = ['ahead', '-g', 'fresh [12]', '--workers=1'];
  expectPassed(await lab.run('other-app --workers=1', { ...ON, LAB_SITES: '1' }), 2);
  expect(server.created.map(({ site }) => site)).toEqual(['office', 'office']);

  const oneName = await lab.run(twoFresh, { ...ON, LAB_MISTAKE: 'one name' });
  expectPassed(oneName, 2);
  expect(oneName.output).not.toContain('ahead, so');

  expect((await lab.run(twoFresh, { ...ON, LAB_TEARDOWN: '1' })).output).toMatch(
    / 2 users created, deleteUser ran for 2. \d/,
  );

  const run = await lab.run('plain --workers=1', { ...ON, LAB_TESTS: '1', LAB_MISTAKE: 'needs a worker' });
  expect(run.output).toMatch(/could not be deleted in the background.*No token\nWith concurrentHooks/);
  expect(server.users.size).toBe(0);
});

test('a failure in the background names its user, and reaches no test', { tag: '@full' }, async ({ lab, server }) => {
  server.interfere = (route, username) =>
    route === '/delete' && username === server.works[1]?.account ? 500 : undefined;
  const run = await lab.run(fresh(), { ...ON, LAB_MISTAKE: 'needs a test' });
  expectPassed(run, 4);
  const { account } = server.works[1];
  expect(run.output.match(/could not be made ahead.*createUser failed for w0x.*test\.info/g)).toHaveLength(1);
  expect(run.output).toContain(`deleteUser failed for ${account} (customer): The server answered 500`);
  expect(run.output).toMatch(new RegExp(`deleteUser for ${account} left a call running.*Stray \\*\\*\\*`));
  expect(run.output).toContain('An error was thrown while a hook ran outside any test.');
  expect(run.tests.flatMap(({ results: [{ stdout, stderr }] }) => [...stdout, ...stderr])).toEqual([]);
});

test('a user that was made ahead and has gone is replaced', { tag: '@full' }, async ({ lab, server }) => {
  const running = lab.run(['ahead', '-g', 'fresh [12]', '--workers=1'], { ...ON, LAB_GATE: 'test' });
  await until(
    () =>
      server.works.length === 1 && server.calls.filter((call) => call.route === '/reset' && call.status).length === 3,
    'three users',
  );
  server.users.clear();
  server.sessions.clear();
  for (const number of [1, 2]) server.gate(`test ${number}`).open();
  expectPassed(await running, 2);
});

test(
  'the worker that replaces a failed one gets a user that is already made',
  { tag: '@full' },
  async ({ lab, server }) => {
    const run = await lab.run('ahead -g restarts --workers=1', ON);
    expect(run.tests.map(({ status }) => status)).toEqual(['unexpected', 'unexpected', 'expected']);
    // A name starts with the index of the worker that ordered it.
    expect(server.works.map(({ account, worker }) => `${worker} ${account.slice(0, 3)}`)).toEqual([
      '0 w0x',
      '1 w0x',
      '2 w1x',
    ]);
    expect(new Set(server.works.map(({ account }) => account)).size).toBe(3);
    expect(server.users.size).toBe(0);
  },
);

test(
  "no user is made ahead if it would be in another tenant than its worker's",
  { tag: '@full' },
  async ({ lab, server }) => {
    const run = await lab.run(fresh(), { ...ON, LAB_MISTAKE: 'a tenant for each process' });
    expectPassed(run, 4);
    expect(new Set(server.created.map(({ tenant }) => tenant)).size).toBe(1);
    expect(run.output).toContain('identity gives another tenant in each process.');
  },
);
