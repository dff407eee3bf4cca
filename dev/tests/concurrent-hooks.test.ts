import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from '@playwright/test';
import { expectPassed, filesIn, test, until } from '../harness/lab';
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

test('from the second fresh user on, four more are made in the same wait, and in no trace', async ({ lab, server }) => {
  // The second user is created only when the four others are being created too, and the first is being deleted.
  server.interfere = async (route) => {
    if (server.usernames('/create').length === 6 && server.usernames('/delete').length === 1) server.gate('all').open();
    if (/create|delete/.test(route) && server.works.length > 0) await server.gate('all').opened;
  };
  const env = { ...ON, LAB_TESTS: '6', LAB_SIGN_IN: 'storage' };
  const run = await lab.run(['ahead', '-g', 'fresh', '--workers=1', '--trace=on'], env);
  expectPassed(run, 7);
  const used = server.works.map(({ account }) => account);
  expect([new Set(used).size, server.created.length, server.users.size]).toEqual([6, 11, 0]);
  expect(run.output).toContain('11 users created, deleteUser ran for 11. 4 users made ahead and not needed');
  for (const [position, account] of used.entries()) {
    expect(server.usernames('/form').filter((name) => name === account)).toHaveLength(1);
    const [result] = run.tests[position].results;
    const trace = result.attachments.find(({ name }) => name === 'trace');
    // The timeline's data says what the worker was waiting for.
    const traced = textOfTrace(readFileSync(trace.path)).replace(/^.*"events":\[.*/gm, '');
    for (const own of ['/work', account]) expect(traced.includes(own), `${own} is in trace ${position}`).toBe(true);
    const text = traced + JSON.stringify(result.steps);
    expect(server.created.map(({ username }) => username).filter((name) => text.includes(name))).toEqual([account]);
    expect(server.created.filter(({ password }) => text.includes(password))).toEqual([]);
  }
});

test("all of a user's hooks have its worker's variables and steps", async ({ lab, server }) => {
  const run = await lab.run(fresh(), { ...ON, LAB_IN_WORKER: '1' });
  expectPassed(run, 4);
  expect(server.created, 'an address from the clock does not keep users from being made ahead').toHaveLength(6);
  expect(new Set(server.created.map(({ tenant }) => tenant)).size).toBe(1);
  expect(server.users.size).toBe(0);
});

test('users that have been made ahead when the run is killed are deleted by the next', async ({ lab, server }) => {
  const unrecorded = [];
  server.interfere = (route, username) => {
    if (route === '/create' && !filesIn(lab.stateDir).some((file) => file.endsWith(username)))
      unrecorded.push(username);
  };
  server.gate('test 1').open();
  const killed = lab.run(fresh(), { ...ON, LAB_GATE: 'test' });
  await until(() => server.works.length === 2, 'the second test');
  killed.kill('SIGKILL');
  await killed;
  expect((await lab.accounts(['sweep'])).output).toContain('Cleared 5 of 5');
  expect([server.users.size, unrecorded]).toEqual([0, []]);
});

test(
  "signInGapMs holds between a test's users, and no user is made ahead",
  { tag: '@full' },
  async ({ lab, server }) => {
    const args = ['ahead', '-g', 'three|fresh [12]', '--workers=1'];
    expectPassed(await lab.run(args, { ...ON, LAB_GAP_MS: '150' }), 3);
    expect(server.created).toHaveLength(5);
    const times = server.calls.filter(({ route }) => /create|sign-in|delete/.test(route)).map(({ at }) => at);
    expect(times).toHaveLength(15);
    expect(Math.min(...times.slice(1).map((at, position) => at - times[position]))).toBeGreaterThanOrEqual(148);

    expect((await lab.run(args, ON)).output, 'without the gap').toContain('4 users made ahead and not needed');
  },
);

test(
  'an exclusive test makes no user ahead, and none from before it is used',
  { tag: '@full' },
  async ({ lab, server }) => {
    expectPassed(await lab.run(['ahead', '-g', 'by itself', '--workers=1'], ON), 2);
    expect(server.created).toHaveLength(2);

    let wiped = [];
    server.interfere = (route) => {
      if (route !== '/work') return;
      wiped = [...server.users.keys()];
      server.users.clear();
    };
    const run = await lab.run(['ahead', '-g', 'a visitor', '--workers=1'], ON);
    expectPassed(run, 5);
    expect(run.output).toContain('made ahead and not needed');
    const neverUsed = wiped.filter((name) => !server.usernames('/sign-in').includes(name));
    expect(neverUsed.length, 'users that were ready before the exclusive test').toBeGreaterThanOrEqual(3);
  },
);

test('users that all have one name exist in turn, and the run says why', { tag: '@full' }, async ({ lab, server }) => {
  const run = await lab.run(fresh(), { ...ON, LAB_MISTAKE: 'one name' });
  expectPassed(run, 4);
  expect(run.output.match(/could not be made ahead.*identity gives two users the same username/g)).toHaveLength(1);
  expect(server.calls.filter(({ status }) => status === 409)).toEqual([]);
});

test(
  "a failure of another test's hook names its user, and fails no test",
  { tag: '@full' },
  async ({ lab, server }) => {
    server.interfere = (route, username) => {
      if (route === '/create' && server.usernames(route).length === 5) return 500;
      return route === '/delete' && username === server.works[0].account ? 500 : undefined;
    };
    const run = await lab.run(fresh(), ON);
    expectPassed(run, 4);
    expect(run.output.match(/could not be made ahead.*createUser failed for w0x/g)).toHaveLength(1);
    expect(run.output).toContain(
      `deleteUser failed for ${server.works[0].account} (customer): The server answered 500`,
    );
    expect([...server.users.keys()]).toEqual([server.works[0].account]);
  },
);

test('a user that was made ahead and has gone is replaced', { tag: '@full' }, async ({ lab, server }) => {
  server.interfere = (route) => {
    if (route !== '/work' || server.works.length !== 1) return;
    server.users.clear();
    server.sessions.clear();
  };
  const run = await lab.run(fresh(), { ...ON, LAB_TESTS: '3' });
  expectPassed(run, 3);
  expect(run.output).toContain('is set aside');
});
