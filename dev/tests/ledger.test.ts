import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { engineCommand } from '../harness/engine';
import { expectPassed, filesIn, STORES, test, until, fullOnly } from '../harness/lab';
import { run as start } from '../harness/processes';

const ONE = { LAB_TESTS: '1' };
const ledgerFiles = (lab) => filesIn(lab.stateDir).filter((file) => path.basename(path.dirname(file)) === 'ledger');

/** Starts a run that makes three users, and returns when it is at work with them. */
async function creator(lab, server, env = {}) {
  const [users, works] = [new Set(server.users.keys()), server.works.length];
  const run = lab.run('misbehaving -g waits', { LAB_GATE: 'hold', ...env });
  await until(() => server.works.length > works, 'the test at work');
  return { run, usernames: [...server.users.keys()].filter((name) => !users.has(name)) };
}

/** In Redis a run is dead once its lease has run out. */
async function kill({ run, usernames }, lab) {
  run.kill('SIGKILL');
  await run;
  await until(async () => (await lab.accounts()).output.includes(usernames[0]), 'the orphans');
}

// Each store has its own way to tell that a process has ended.
for (const store of STORES) {
  test.describe(store, () => {
    test.use({ store });

    test(
      "the next run deletes a killed run's users, and nobody else's",
      fullOnly(store === 'redis'),
      async ({ lab, server }) => {
        server.pool(1, 1);
        const live = await creator(lab, server);
        const dead = await creator(lab, server, { LEASE_SECONDS: '4' });
        expect(dead.usernames).toHaveLength(3);
        await kill(dead, lab);
        // One of them has since been put in the pool.
        const promoted = server.users.get(dead.usernames[0]);
        expectPassed(await lab.run('plain', { ...ONE, ACCOUNTS: JSON.stringify([promoted]) }), 1);
        expect([...server.users.keys()]).toEqual(['customer1', 'admin1', ...live.usernames, promoted.username]);
        server.gate('hold').open();
        expectPassed(await live.run, 1);
      },
    );

    test(
      "a crashed worker's users are deleted when its run ends",
      fullOnly(store === 'redis'),
      async ({ lab, server }) => {
        const run = await lab.run('misbehaving -g crashes');
        expect(run.output).toContain('worker process exited unexpectedly');
        expect(server.usernames('/create')).toHaveLength(3);
        expect([...server.users.keys()]).toEqual([]);
      },
    );
  });
}

test('a failed delete is reported, fails nothing, and is swept later', { tag: '@full' }, async ({ lab, server }) => {
  server.interfere = (route) => (route === '/delete' ? 500 : undefined);
  const run = await lab.run('plain', ONE);
  expectPassed(run, 1);
  const [username] = server.users.keys();
  expect(run.output).toContain(`deleteUser failed for ${username} (customer): The server answered 500`);
  expect((await lab.accounts(['sweep'])).code).toBe(1);
  server.interfere = () => {};
  expect(await lab.accounts(['sweep'])).toEqual({
    code: 0,
    output: 'Cleared 1 of 1 users left by ended runs.\n',
  });
  expect(server.users.size).toBe(0);
});

test('a user is recorded before it is created, in private files', { tag: '@full' }, async ({ lab, server }) => {
  server.interfere = (route) => (route === '/create' ? server.gate('create').opened : undefined);
  const run = lab.run('plain', ONE);
  await until(() => server.usernames('/create').length === 1, 'the request to create');
  expect(ledgerFiles(lab).map((file) => path.basename(file))).toEqual(server.usernames('/create'));
  for (const name of ['.', ...readdirSync(lab.stateDir, { recursive: true })]) {
    expect(statSync(path.join(lab.stateDir, name)).mode & 0o077, name).toBe(0);
  }
  server.gate('create').open();
  expectPassed(await run, 1);
  expect(ledgerFiles(lab)).toEqual([]);
});

test(
  'a torn record loses no other, and a delete that hangs does not hold up a run',
  { tag: '@full' },
  async ({ lab, server }) => {
    const dead = await creator(lab, server);
    await kill(dead, lab);
    const [torn, stuck] = ledgerFiles(lab);
    writeFileSync(torn, readFileSync(torn).subarray(0, 30));
    server.interfere = (route, name) => (name === path.basename(stuck) ? server.gate('never').opened : undefined);
    const run = await lab.run('plain', ONE);
    expectPassed(run, 1);
    expect(run.output).toContain(`record of ${path.basename(torn)} is damaged`);
    expect(run.output).toContain(`deleteUser failed for ${path.basename(stuck)}`);
    server.interfere = () => {};
    await lab.accounts(['sweep']);
    expect([...server.users.keys()]).toEqual([path.basename(torn)]);
  },
);

test('a cancelled job leaves no user once the next has run', { tag: '@full' }, async ({ lab, server }) => {
  const { run } = await creator(lab, server);
  run.kill('SIGTERM');
  await run;
  expectPassed(await lab.run('plain', ONE), 1);
  expect([...server.users.keys()]).toEqual([]);
});

test('commands finish and tidy up when nothing reads their output', async ({ lab, project, server }) => {
  await kill(await creator(lab, server), lab);
  const options = { cwd: project, env: { BASE_URL: server.url, STATE_DIR: lab.stateDir } };
  for (const words of ['accounts', 'accounts sweep', 'doctor --api-only']) {
    const args = [engineCommand, ...words.split(' ')];
    expect(await start(process.execPath, args, { ...options, isUnread: true }), words).toEqual({ code: 0, output: '' });
  }
  expect([...server.users.keys()]).toEqual([]);
});

test('with no deleteUser hook, nothing is recorded', { tag: '@full' }, async ({ lab, server }) => {
  await creator(lab, server, { LAB_WITHOUT: 'deleteUser' });
  expect(ledgerFiles(lab)).toEqual([]);
});

test('what a hook leaves running in a sweep is only a warning', { tag: '@full' }, async ({ lab, server }) => {
  await kill(await creator(lab, server), lab);
  const run = await lab.run('plain', { ...ONE, LAB_MISTAKE: 'strays' });
  expectPassed(run, 1);
  expect(run.output).toMatch(/deleteUser for w0x\w+ left a call running.*Stray \*\*\*/);
  expect(run.output).toContain('An error was thrown while a hook ran outside any test.');
});

test('SIGTERM stops a run whose sweep has a page open', { tag: '@full' }, async ({ lab, server }) => {
  await kill(await creator(lab, server), lab);
  server.interfere = (route) => (route === '/delete' ? server.gate('never').opened : undefined);
  const run = lab.run('plain', { ...ONE, LAB_DELETE_BY_PAGE: '1' });
  await until(() => server.usernames('/delete').length > 0, 'the sweep');
  run.kill('SIGTERM');
  expect((await run).code).toBeNull();
  expect(server.works).toHaveLength(1);
});

test('identity has a time limit', { tag: '@full' }, async ({ lab }) => {
  const run = await lab.run('plain --timeout=1000', { ...ONE, LAB_MISTAKE: 'hanging identity' });
  expect(run.output).toMatch(/identity failed for w0x.*It did not finish in 30 s/);
});
