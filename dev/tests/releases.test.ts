// A branch on the first release and one on this, with one STATE_DIR.
import { cpSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { expectPassed, test, until } from '../harness/lab';
import { playwrightTest, scratchFolder } from '../harness/processes';
import { checkOutFirstRelease } from '../harness/scaffolding';

test('the two share accounts, sessions and the ledger', { tag: '@full' }, async ({ lab, server }) => {
  const cwd = checkOutFirstRelease(scratchFolder('first-release'), ['lib', 'fixtures', 'package.json', 'dev/lab']);
  cpSync(path.join(cwd, 'dev/lab'), cwd, { recursive: true });
  const old = (args, env) =>
    playwrightTest(args, { cwd, env: { BASE_URL: server.url, STATE_DIR: lab.stateDir, ...env } });
  const env = { ACCOUNTS: server.pool(1), LAB_TESTS: '1' };

  const holder = old(['plain'], { ...env, LAB_GATE: 'hold', LAB_RUN: 'old ' });
  await until(() => server.works.length === 1, 'the old run');
  const waiter = lab.run('plain', env);
  await until(() => waiter.output().includes('is waiting'), 'the new run');
  server.gate('hold').open();
  for (const run of [holder, waiter]) expectPassed(await run, 1);
  expect(server.overlaps()).toEqual([]);
  expect(server.usernames('/sign-in'), "the new run took the old one's session").toHaveLength(1);

  // The old release leaves users and no good session. The new one deletes those, and saves a session that the old takes.
  server.sessions.clear();
  server.interfere = (route) => (route === '/delete' ? 503 : undefined);
  await old(['plain'], { LAB_TESTS: '1' });
  expect(server.users.size).toBe(2);
  server.interfere = () => {};
  expectPassed(await lab.run('plain', env), 1);
  expect(server.users.size).toBe(1);
  expectPassed(await old(['plain'], env), 1);
  expect(server.usernames('/sign-in').filter((name) => name === 'customer1')).toHaveLength(2);
});
