// Branches on earlier releases and one on this, with one STATE_DIR or one Redis.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, renameSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { expectPassed, STORES, test as base, until } from '../harness/lab';
import { playwrightTest, repository, scratchFolder } from '../harness/processes';
import { FIRST_RELEASE, installTool, scaffold, SECOND_RELEASE, snapshot, succeed, write } from '../harness/scaffolding';

/** A release with its own lab project on top, and the packages that this one no longer has at those versions. */
async function checkOut(commit, needed) {
  const folder = scratchFolder('release');
  const input = execFileSync('git', ['archive', commit], { cwd: repository, maxBuffer: 2 ** 26 });
  execFileSync('tar', ['-x', '-C', folder], { input });
  cpSync(path.join(folder, 'dev/lab'), folder, { recursive: true });
  const { packages } = JSON.parse(readFileSync(path.join(folder, 'package-lock.json'), 'utf8'));
  const commands = await installTool(...needed.map((name) => `${name}@${packages[`node_modules/${name}`].version}`));
  renameSync(path.dirname(commands), path.join(folder, 'node_modules'));
  return folder;
}

const test = base.extend({
  runIn: async ({ lab, server, store, redis }, use) => {
    const shared = {
      BASE_URL: server.url,
      STATE_DIR: lab.stateDir,
      REDIS_URL: store === 'redis' ? redis.url : undefined,
    };
    await use((cwd, args, env) => playwrightTest(args, { cwd, env: { ...shared, ...env } }));
  },

  firstRelease: [
    async ({}, use) => use(await checkOut(FIRST_RELEASE, ['redis', 'csv-parse', 'read-excel-file', 'dotenv'])),
    { scope: 'worker' },
  ],

  /** Its project imports the engine that is built in it. */
  secondRelease: [
    async ({}, use) => {
      const folder = await checkOut(SECOND_RELEASE, ['redis-parser']);
      await succeed(folder, [process.execPath, '-e', "import('./dev/bundle.mjs').then(({ bundle }) => bundle())"]);
      await use(folder);
    },
    { scope: 'worker' },
  ],

  old: ({ runIn, firstRelease }, use) => use((args, env) => runIn(firstRelease, args, env)),
  second: ({ runIn, secondRelease }, use) => use((args, env) => runIn(secondRelease, args, env)),
});

// In one worker, so that each release is installed once.
test.describe.configure({ mode: 'default' });

for (const store of STORES) {
  test.describe(store, { tag: '@full' }, () => {
    test.use({ store });

    test('three releases take turns with an account, with a POOL_NAME or without', async ({
      lab,
      server,
      old,
      second,
    }) => {
      const env = { ACCOUNTS: server.poolOf({ username: 'ana', plan: 'pro' }), LAB_TESTS: '6', LAB_GATE: 'hold' };
      const runs = [
        old(['parallel/plain', '--workers=2'], { ...env, LAB_RUN: 'old ' }),
        second(['parallel/plain', '--workers=1'], { ...env, LAB_RUN: 'second ', POOL_NAME: 'shop' }),
        lab.run('plain --workers=1', { ...env, LAB_RUN: 'new ', LAB_USE: '{ "userWith": { "plan": "pro" } }' }),
        lab.run('plain --workers=1', { ...env, LAB_RUN: 'named ', POOL_NAME: 'shop' }),
      ];
      const waiters = () => runs.flatMap((run) => run.output().match(/is waiting/g) ?? []).length;
      await until(() => waiters() + server.works.length === 5, 'a holder and four waiters');
      server.gate('hold').open();
      for (const run of runs) expectPassed(await run, 6);
      expect(server.overlaps()).toEqual([]);
      const firstRound = server.works.slice(0, 5).map(({ title }) => title.split(' ')[0]);
      expect(firstRound.sort(), 'nobody was passed').toEqual(['named', 'new', 'old', 'old', 'second']);
    });
  });
}

test.describe('redis', { tag: '@full' }, () => {
  test.use({ store: 'redis' });

  test('a POOL_NAME joins release 0.2 at another address', async ({ lab, server, second }) => {
    const env = { ACCOUNTS: server.pool(1), LAB_TESTS: '6', LAB_GATE: 'hold', POOL_NAME: 'shop' };
    const elsewhere = { BASE_URL: server.url.replace('127.0.0.1', 'localhost'), STATE_DIR: `${lab.stateDir}-2` };
    const runs = [
      second(['parallel/plain', '--workers=1'], { ...env, ...elsewhere }),
      lab.run('plain --workers=1', env),
    ];
    await until(() => runs.some((run) => run.output().includes('is waiting')), 'a waiter');
    server.gate('hold').open();
    for (const run of runs) expectPassed(await run, 6);
    expect(server.overlaps()).toEqual([]);
  });
});

test('this release and the first share sessions and the ledger', { tag: '@full' }, async ({ lab, server, old }) => {
  const env = { ACCOUNTS: server.pool(1), LAB_TESTS: '1' };

  expectPassed(await old(['parallel/plain'], env), 1);
  expectPassed(await lab.run('plain', env), 1);
  expect(server.usernames('/sign-in'), "the new run took the old one's session").toHaveLength(1);

  // The old release leaves users and no good session. The new one deletes those, and saves a session that the old takes.
  server.sessions.clear();
  server.interfere = (route) => (route === '/delete' ? 503 : undefined);
  await old(['parallel/plain'], { LAB_TESTS: '1' });
  expect(server.users.size).toBe(2);
  server.interfere = () => {};
  expectPassed(await lab.run('plain', { ...env, POOL_NAME: 'shop' }), 1);
  expect(server.users.size).toBe(1);
  expectPassed(await old(['parallel/plain'], env), 1);
  expect(server.usernames('/sign-in').filter((name) => name === 'customer1')).toHaveLength(2);
});

test(
  'a project that adopted release 0.2 is upgraded, and keeps its files and scripts',
  { tag: '@full' },
  async ({ server, secondRelease }) => {
    const cwd = write(scratchFolder('upgrade'), {
      'package.json': { devDependencies: { '@playwright/test': '^1.66.1' } },
      'playwright.config.ts':
        "export default { globalSetup: './fixtures/global-setup.ts', use: { baseURL: process.env.BASE_URL } };",
      'a.spec.ts':
        "import { expect, test } from './fixtures';\ntest('a', async ({ request }) => expect(await request.get('/me')).toBeOK());",
    });
    await succeed(cwd, [process.execPath, path.join(secondRelease, 'dist/create.mjs'), '.']);
    cpSync(path.join(secondRelease, 'fixtures/app.ts'), path.join(cwd, 'fixtures/app.ts'));
    const before = snapshot(cwd);

    expect((await scaffold(cwd, '.', '--upgrade')).output).toContain('Added the script "scan".');
    const after = snapshot(cwd);
    const changed = Object.keys({ ...before, ...after }).filter((name) => before[name] !== after[name]);
    expect(changed.sort().join(' ')).toMatch(/^package.json vendor\S+ vendor\S+$/);
    await succeed(cwd, 'npm install');
    expect(await succeed(cwd, 'npm test', { BASE_URL: server.url })).toContain('1 passed');
    expect(await succeed(cwd, 'npm run scan -- --help')).toContain('--fix');
    expect(await succeed(cwd, 'npm run open -- --help')).toContain('--role');
  },
);
