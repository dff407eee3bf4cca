// A branch on the first release and one on this, with one STATE_DIR or one Redis.
import { cpSync, readFileSync, renameSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { expectPassed, STORES, test as base, until } from '../harness/lab';
import { playwrightTest, scratchFolder } from '../harness/processes';
import { checkOutFirstRelease, installTool } from '../harness/scaffolding';

const test = base.extend({
  /** Runs the first release's own lab project, with the packages that it was released with. */
  old: async ({ lab, server, store, redis }, use) => {
    const files = ['lib', 'fixtures', 'package.json', 'package-lock.json', 'dev/lab'];
    const cwd = checkOutFirstRelease(scratchFolder('first-release'), files);
    cpSync(path.join(cwd, 'dev/lab'), cwd, { recursive: true });
    const { packages } = JSON.parse(readFileSync(path.join(cwd, 'package-lock.json'), 'utf8'));
    const needed = ['redis', 'csv-parse', 'read-excel-file', 'dotenv'];
    const commands = await installTool(...needed.map((name) => `${name}@${packages[`node_modules/${name}`].version}`));
    renameSync(path.dirname(commands), path.join(cwd, 'node_modules'));
    const shared = {
      BASE_URL: server.url,
      STATE_DIR: lab.stateDir,
      REDIS_URL: store === 'redis' ? redis.url : undefined,
    };
    await use((args, env) => playwrightTest(args, { cwd, env: { ...shared, ...env } }));
  },
});

for (const store of STORES) {
  test.describe(store, { tag: '@full' }, () => {
    test.use({ store });

    test('the two take turns with an account, with a POOL_NAME or without', async ({ lab, server, old }) => {
      const env = { ACCOUNTS: server.pool(1), LAB_TESTS: '6', LAB_GATE: 'hold' };
      const runs = [
        old(['plain', '--workers=2'], { ...env, LAB_RUN: 'old ' }),
        lab.run('plain --workers=1', { ...env, LAB_RUN: 'new ' }),
        lab.run('plain --workers=1', { ...env, LAB_RUN: 'named ', POOL_NAME: 'shop' }),
      ];
      const waiters = () => runs.flatMap((run) => run.output().match(/is waiting/g) ?? []).length;
      await until(() => waiters() + server.works.length === 4, 'a holder and three waiters');
      server.gate('hold').open();
      for (const run of runs) expectPassed(await run, 6);
      expect(server.overlaps()).toEqual([]);
      const firstRound = server.works.slice(0, 4).map(({ title }) => title.split(' ')[0]);
      expect(firstRound.sort(), 'nobody was passed').toEqual(['named', 'new', 'old', 'old']);
    });
  });
}

test('the two share sessions and the ledger', { tag: '@full' }, async ({ lab, server, old }) => {
  const env = { ACCOUNTS: server.pool(1), LAB_TESTS: '1' };

  expectPassed(await old(['plain'], env), 1);
  expectPassed(await lab.run('plain', env), 1);
  expect(server.usernames('/sign-in'), "the new run took the old one's session").toHaveLength(1);

  // The old release leaves users and no good session. The new one deletes those, and saves a session that the old takes.
  server.sessions.clear();
  server.interfere = (route) => (route === '/delete' ? 503 : undefined);
  await old(['plain'], { LAB_TESTS: '1' });
  expect(server.users.size).toBe(2);
  server.interfere = () => {};
  expectPassed(await lab.run('plain', { ...env, POOL_NAME: 'shop' }), 1);
  expect(server.users.size).toBe(1);
  expectPassed(await old(['plain'], env), 1);
  expect(server.usernames('/sign-in').filter((name) => name === 'customer1')).toHaveLength(2);
});
