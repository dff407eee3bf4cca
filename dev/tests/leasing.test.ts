import { expect } from '@playwright/test';
import { errorsOf, expectPassed, STORES, test, until } from '../harness/lab';

const sharesALock = (a, b) =>
  a.title !== b.title && (a.locks.includes('-exclusive-') || a.locks.some((lock) => b.locks.includes(lock)));

test('two pipelines of 3 workers never share one of 4 accounts', async ({ lab, server }) => {
  const env = { ACCOUNTS: server.pool(4), LAB_TESTS: '24', LAB_GATE: 'full', LAB_MEET: '5' };
  const runs = ['a ', 'b '].map((LAB_RUN) => lab.run('plain --workers=3', { ...env, LAB_RUN }));
  await until(() => runs.some((run) => /is waiting for an account of role "customer"/.test(run.output())), 'a waiter');
  expect(server.works).toHaveLength(4);
  server.gate('full').open();
  for (const run of runs) expectPassed(await run, 24);
  expect(server.overlaps()).toEqual([]);
  expect(server.dirtyStarts()).toEqual([]);
  expect(server.usernames('/reset')).toHaveLength(48);
  expect([...server.usernames('/create'), ...server.usernames('/delete')]).toEqual([]);
});

test('with enough accounts a worker keeps its own', { tag: '@full' }, async ({ lab, server }) => {
  const env = { ACCOUNTS: server.pool(3), LAB_TESTS: '18', LAB_GATE: 'all', LAB_MEET: '3' };
  expectPassed(await lab.run('plain --workers=3', env), 18);
  expect(new Set(server.works.map(({ worker, account }) => `${worker} ${account}`)).size).toBe(3);
});

test('waiters are served in order, off the clock, and can be seen', { tag: '@full' }, async ({ lab, server }) => {
  const env = { ACCOUNTS: server.pool(1, 1), LAB_TESTS: '1' };
  const holder = lab.run('plain', { ...env, LAB_GATE: 'hold', LAB_ROLE: 'admin', LAB_RUN: 'holder ' });
  await until(() => server.works.length === 1, 'the holder');
  const first = lab.run('plain --timeout=2500', { ...env, LAB_ROLE: 'admin', LAB_RUN: 'first ' });
  await until(() => first.output().includes('is waiting'), 'the first waiter');
  const second = lab.run('plain', { ...env, LAB_ROLE: 'admin', LAB_RUN: 'second ' });
  // A scarce admin does not hold up a customer.
  expectPassed(await lab.run('plain', { ...env, LAB_RUN: 'customer ' }), 1);
  const impatient = await lab.run('plain', { ...env, LAB_ROLE: 'admin', ACCOUNT_WAIT_SECONDS: '0.5' });
  expect(errorsOf(impatient, 'test 1')).toMatch(
    /Timed out after 0.5 s waiting for an account of role "admin":\n +admin1 +held for \d+ s by "test 1" \(worker 0, host .+\)\nAdd accounts/,
  );
  await until(() => second.output().includes('is waiting'), 'the second waiter');
  expect((await lab.accounts([], env)).output).toMatch(
    /Held:\n +admin1 .*\nAwaited:\n( +an account of role "admin" .*\n){2}Left/,
  );

  server.gate('hold').open();
  for (const run of [holder, first, second]) expectPassed(await run, 1);
  expect(server.works.map(({ title }) => title.split(' ')[0])).toEqual(['holder', 'customer', 'first', 'second']);
  expect((await first).tests[0].results[0].annotations).toContainEqual({
    type: 'waited',
    description: expect.stringMatching(/^[\d.]+ s for an account of role "admin"$/),
  });
});

test('an account does not change hands inside a serial block', async ({ lab, server }) => {
  server.interfere = (route) => (route === '/sign-in' ? server.gate('sign in').opened : undefined);
  const run = lab.run('blocks --workers=3 --fully-parallel', { ACCOUNTS: server.pool(1), SERIAL_WORKERS: '3' });
  await until(() => run.output().match(/is waiting/g)?.length === 2, 'two blocks waiting');
  server.gate('sign in').open();
  expectPassed(await run, 9);
  expect(server.works.map(({ title }) => title.at(-1)).join('')).toMatch(/^((.)\2\2){3}$/);
  expect(server.works.map(({ usedBefore }) => usedBefore.length).join('')).toBe('012012012');
});

test('an idle worker does not sit on the account of its last block', { tag: '@full' }, async ({ lab, server }) => {
  expectPassed(await lab.run('idle --workers=2', { ACCOUNTS: server.pool(1), ACCOUNT_WAIT_SECONDS: '20' }), 3);
});

test('a lock holds across shards', async ({ lab, server }) => {
  const shards = [1, 2].map((shard) => lab.run(`locks -g locked --shard=${shard}/2`, { LAB_GATE: 'lock' }));
  await until(() => shards.some((run) => run.output().includes('waiting for the lock "the ../report')), 'a waiter');
  server.gate('lock').open();
  for (const run of shards) expectPassed(await run, 4);
  expect(server.overlaps(sharesALock)).toEqual([]);
});

test("an exclusive test waits for another run's tests, and goes before its next ones", async ({ lab, server }) => {
  const busy = lab.run('plain --workers=2', { LAB_GATE: 'busy' });
  await until(() => server.works.length === 2, 'two tests at work');
  const exclusive = lab.run('locks -g alone');
  await until(() => exclusive.output().includes('waiting for exclusive use of the application'), 'the exclusive test');
  server.gate('busy').open();
  expectPassed(await exclusive, 1);
  expectPassed(await busy, 12);
  expect(server.works[2].title).toBe('alone');
  expect(server.overlaps(sharesALock)).toEqual([]);
});

// The other tests need only one store, since store-contract.test.ts shows that both keep the same rules. These two
// depend on how a store wakes its waiters, and on how it learns that a holder has died.
for (const store of STORES) {
  test.describe(store, () => {
    test.use({ store });

    test(
      'no mix of roles, others, locks, blocks and exclusive tests deadlocks',
      { tag: '@full' },
      async ({ lab, server }) => {
        const env = { ACCOUNTS: server.pool(2, 1) };
        const runs = ['1', '2'].map((seed) =>
          lab.run(`mixed --workers=2 --shuffle=${seed}`, { ...env, LAB_RUN: seed }),
        );
        for (const run of runs) expectPassed(await run, 23);
        expect(server.overlaps()).toEqual([]);
        expect(server.overlaps(sharesALock)).toEqual([]);
        expect(server.dirtyStarts()).toEqual([]);
      },
    );

    test("a killed run's account comes back", { tag: '@full' }, async ({ lab, server }) => {
      const env = { ACCOUNTS: server.pool(1), LAB_TESTS: '1' };
      const killed = lab.run('plain', { ...env, LAB_GATE: 'never', LEASE_SECONDS: '4' });
      await until(() => server.works.length === 1, 'the holder');
      const next = lab.run('plain', { ...env, LAB_RUN: 'next ' });
      await until(() => next.output().includes('is waiting'), 'the waiter');
      killed.kill('SIGKILL');
      expectPassed(await next, 1);
      expect(server.dirtyStarts()).toEqual([]);
    });
  });
}

test('Ctrl-C ends a wait, and takes the waiter out of the queue', { tag: '@full' }, async ({ lab, server }) => {
  const env = { ACCOUNTS: server.pool(1), LAB_TESTS: '1', ACCOUNT_WAIT_SECONDS: '1000' };
  lab.run('plain', { ...env, LAB_GATE: 'never' });
  await until(() => server.works.length === 1, 'the holder');
  const waiter = lab.run('plain', env);
  await until(() => waiter.output().includes('is waiting'), 'the waiter');
  waiter.kill('SIGINT');
  expect((await waiter).code).toBe(130);
  expect((await lab.accounts([], env)).output).toContain('Awaited: none');
});

test('projects with addresses of their own still share the pool', { tag: '@full' }, async ({ lab, server }) => {
  const env = { ACCOUNTS: server.pool(2), LAB_TESTS: '1', LAB_GATE: 'both', LAB_MEET: '2' };
  expectPassed(await lab.run('plain --workers=2 --project parallel office', env), 2);
  expect(server.overlaps()).toEqual([]);
});

test('a request that can never be met fails at once', { tag: '@full' }, async ({ lab, server }) => {
  const run = await lab.run('impossible --workers=1', { ACCOUNTS: server.pool(2), LAB_WITHOUT: 'createUser' });
  expect(errorsOf(run, 'unknown role')).toContain(
    'no role "manager". The roles in fixtures/app.ts are: customer, admin',
  );
  expect(errorsOf(run, 'role with no source')).toContain(
    'No "admin" user is available. List accounts in ACCOUNTS_FILE',
  );
  expect(errorsOf(run, 'more than the pool has')).toContain('needs 3 "customer" accounts at once, but the pool has 2');
  expect(errorsOf(run, 'fresh with no hook')).toContain('freshUser needs a createUser hook');
  expect(errorsOf(run, 'empty storageState')).toContain('use { signedIn: false }');
  expect(errorsOf(run, 'unknown reset')).toContain('Use one of: per-test, per-block, never');
  expect(server.usernames('/sign-in')).toEqual([]);
});

test(
  "of two blocks that need each other's account, one fails at once and the other goes on",
  { tag: '@full' },
  async ({ lab, server }) => {
    const run = await lab.run('growing --workers=2', { ACCOUNTS: server.pool(2) });
    expect(run.tests.map(({ status }) => status).sort()).toEqual(['expected', 'expected', 'expected', 'unexpected']);
    expect(run.output).toContain('its holder is waiting for something that this worker holds');
  },
);

test(
  'workerUser stays with its worker to the end, and is reset between tests',
  { tag: '@full' },
  async ({ lab, server }) => {
    expectPassed(await lab.run('pinned --workers=2', { ACCOUNTS: server.pool(1) }), 6);
    expect(server.works.map(({ worker }) => worker).join('')).toMatch(/^(0+1+|1+0+)$/);
    expect(server.dirtyStarts()).toEqual([]);
  },
);

test(
  'shards with no store in common divide the pool, and say when their part is empty',
  { tag: '@full' },
  async ({ lab, server }) => {
    const pool = JSON.parse(server.pool(3, 1));
    const shard = (number, env) => {
      const ACCOUNTS = JSON.stringify(number === 1 ? pool : pool.toReversed());
      const own = { ACCOUNTS, STATE_DIR: `${lab.stateDir}${number}`, LAB_RUN: String(number), ...env };
      return lab.run(`plain --workers=2 --shard=${number}/2`, own);
    };
    for (const run of await Promise.all([shard(1), shard(2)])) expectPassed(run, 6);
    for (const { title, account } of server.works) expect(account).toMatch(title[0] === '1' ? /r[13]$/ : /r2$/);
    expect((await shard(2, { LAB_ROLE: 'admin', LAB_TESTS: '2' })).output).toMatch(
      /shard 2\/2 has 0 of the pool's 1.*\n.*List 2 "admin" accounts, use fewer shards, or set REDIS_URL/,
    );
  },
);
