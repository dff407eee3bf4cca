import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from '@playwright/test';
import { test as base, fullOnly } from '../harness/lab';
import { repository, run } from '../harness/processes';

const read = (...parts) => readFileSync(path.join(...parts), 'utf8');

async function succeed(cwd, line, env = {}) {
  const [command, ...args] = Array.isArray(line) ? line : line.split(' ');
  const npm = { npm_config_prefer_offline: 'true', npm_config_audit: 'false' };
  const { code, output } = await run(command, args, {
    cwd,
    env: { ...npm, STATE_DIR: path.join(cwd, '../state'), ...env },
  });
  expect(code, output).toBe(0);
  return output;
}

const test = base.extend({
  // Outside the checkout, so that nothing resolves from its node_modules.
  outside: async ({}, use) => {
    const folder = mkdtempSync(path.join(tmpdir(), 'lanes-scaffold-'));
    await use(folder);
    rmSync(folder, { recursive: true, force: true });
  },
  scaffold: async ({ outside }, use) => {
    const packed = await succeed(repository, ['npm', 'pack', '--silent', '--pack-destination', outside]);
    const tarball = path.join(outside, packed.trim());
    await use((...args) =>
      run('npx', ['--yes', '--package', tarball, 'create-playwright-lanes', ...args], { cwd: outside }),
    );
  },
});

test.describe.configure({ timeout: 400_000 });

test('a new project passes its lint and type check', { tag: '@full' }, async ({ outside, scaffold }) => {
  expect((await scaffold('new')).code).toBe(0);
  const project = path.join(outside, 'new');
  await succeed(project, 'npm run setup');
  await Promise.all([succeed(project, 'npm run lint'), succeed(project, 'npm run types')]);
});

test('a new project installs itself and passes its tests', async ({ outside, scaffold }) => {
  expect((await scaffold('my tests')).output).toContain("Next:\n  cd 'my tests'\n  npm test");
  const project = path.join(outside, 'my tests');
  const entries = readdirSync(project);
  expect(entries).toEqual(expect.arrayContaining(['.gitignore', '.env.example', '.github', 'README.md', 'demo']));
  expect(entries.filter((name) => ['dev', '.ci', 'CONTRIBUTING.md'].includes(name))).toEqual([]);
  expect(read(project, 'package.json')).not.toMatch(/dev\/|fast-check|actionlint|bench/);

  cpSync(path.join(project, '.env.example'), path.join(project, '.env'));
  // A sample of each kind. These files are copies, and the originals run in full in examples.test.ts.
  expect(await succeed(project, 'npm test -- transfer-limits customer-lifecycle')).toContain('9 passed');
  expect(await succeed(project, 'npm run --silent setup'), 'a second set-up does nothing').toBe('');
});

test(
  'a blank project says what to fill in, and passes once that is done',
  { tag: '@full' },
  async ({ outside, scaffold, server }) => {
    await scaffold('blank', '--blank');
    const project = path.join(outside, 'blank');
    expect(existsSync(path.join(project, 'demo'))).toBe(false);
    for (const name of ['package.json', 'playwright.config.ts', '.env.example'])
      expect(read(project, name)).not.toMatch(/demo|hono/i);

    const env = { STATE_DIR: path.join(outside, 'state'), npm_config_prefer_offline: 'true' };
    const unfilled = await run('npm', ['test'], { cwd: project, env });
    expect(unfilled.code).toBe(1);
    expect(unfilled.output).toMatch(/set BASE_URL to your application.*Fill in signIn in fixtures\/app.ts/s);
    await Promise.all([succeed(project, 'npx prettier --check .'), succeed(project, 'npm run types')]);

    cpSync(path.join(repository, 'dev/lab/fixtures/app.ts'), path.join(project, 'fixtures/app.ts'));
    expect(await succeed(project, 'npm test', { BASE_URL: server.url })).toContain('1 passed');
  },
);

for (const type of ['module', 'commonjs']) {
  test(
    `an existing ${type} project keeps its files and specs, and merges its fixtures`,
    fullOnly(type === 'module'),
    async ({ outside, scaffold, server }) => {
      const project = path.join(outside, 'theirs');
      const original = path.join(repository, 'dev/tests/projects/adopter');
      cpSync(original, project, { recursive: true });
      writeFileSync(path.join(project, 'package.json'), JSON.stringify({ type, scripts: { test: 'playwright test' } }));

      const { output } = await scaffold('theirs');
      expect(output).toMatch(/Clash: fixtures\/index.ts exists and was kept.*Clash: The script "test" exists/s);
      for (const name of ['fixtures/index.ts', 'playwright.config.ts'])
        expect(read(project, name)).toBe(read(original, name));
      expect((await scaffold('theirs')).output).toContain('already has the machinery');

      // Do as it says.
      const [top, config] = [...output.matchAll(/^Add to .*:\n((?: {2}.*\n)+)/gm)].map(([, lines]) => lines);
      const mended = read(project, 'playwright.config.ts').replace('// top', top).replace('// config', config);
      writeFileSync(path.join(project, 'playwright.config.ts'), mended);
      await succeed(project, 'npm install');
      expect(await succeed(project, 'npm test')).toContain('1 passed');

      cpSync(path.join(repository, 'dev/lab/fixtures/app.ts'), path.join(project, 'lanes/fixtures/app.ts'));
      renameSync(path.join(project, 'merged.spec.ts'), path.join(project, 'specs/merged.spec.ts'));
      const env = { BASE_URL: server.url, ACCOUNTS: server.pool(1) };
      expect(await succeed(project, 'npm test -- -g old|selected', env)).toContain('2 passed');
      expect(await succeed(project, 'npm run accounts', env)).toContain('Accounts in the pool: 1');
    },
  );
}

test(
  'from a git URL it makes the same project, and it writes nothing over other files',
  { tag: '@full' },
  async ({ outside, scaffold }) => {
    // The work tree as a repository of its own, whatever has been committed here.
    const source = path.join(outside, 'source');
    const skipped = /(^|[\\/])(node_modules|\.git|\.scratch|test-results|playwright-report|blob-report)$/;
    cpSync(repository, source, { recursive: true, filter: (file) => !skipped.test(file) });
    for (const line of ['init -q', 'add -A', '-c user.name=test -c user.email=test@example.test commit -qm source']) {
      await succeed(source, `git ${line}`);
    }
    await succeed(outside, [
      'npx',
      '--yes',
      '--package',
      `git+${pathToFileURL(source)}`,
      'create-playwright-lanes',
      'a/e2e',
    ]);
    await scaffold('b/e2e');
    await succeed(outside, 'git diff --no-index --exit-code a b');

    mkdirSync(path.join(outside, 'taken'));
    writeFileSync(path.join(outside, 'taken/README.md'), 'mine');
    expect(await scaffold('taken')).toMatchObject({
      code: 1,
      output: expect.stringContaining('already has: README.md'),
    });
    expect(readdirSync(path.join(outside, 'taken'))).toEqual(['README.md']);
  },
);
