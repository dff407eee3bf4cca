import { chmodSync, cpSync, existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from '@playwright/test';
import { commitAll } from '../harness/conversion';
import { scaffolder, tarball } from '../harness/engine';
import { brokenLinks } from '../harness/links';
import { repository, run, scratchFolder } from '../harness/processes';
import {
  copyRepository,
  installTool,
  pathWithNode24,
  read,
  scaffold,
  snapshot,
  succeed,
  test,
  write,
} from '../harness/scaffolding';

const npx = (source, ...args) => ['npx', '--yes', '--package', source, 'create-playwright-lanes', ...args];

test('a new project installs itself and passes its tests', async ({ outside }) => {
  expect(await succeed(outside, npx(tarball, 'my tests'))).toContain("Next:\n  cd 'my tests'\n  npm test");
  const project = path.join(outside, 'my tests');
  const entries = readdirSync(project);
  expect(entries).toEqual(expect.arrayContaining(['.gitignore', '.env.example', '.github', 'README.md', 'demo']));
  expect(entries.filter((name) => ['lib', 'dist', 'docs', 'dev', '.ci', 'CONTRIBUTING.md'].includes(name))).toEqual([]);
  expect(read(project, 'package.json')).not.toMatch(/dev\/|lib\/|fast-check|actionlint|bench/);
  expect(
    Object.values(snapshot(path.join(project, 'fixtures')))
      .join('')
      .split('\n').length,
  ).toBeLessThan(130);

  cpSync(path.join(project, '.env.example'), path.join(project, '.env'));
  // A sample of each kind. These files are copies, and the originals run in full in examples.test.ts.
  expect(await succeed(project, 'npm test -- transfer-limits customer-lifecycle worker-user')).toContain('12 passed');
  expect(await succeed(project, 'npm run --silent setup'), 'a second set-up does nothing').toBe('');
  expect(await succeed(project, 'npm run open -- --help')).toContain('--role');
  expect(brokenLinks(project, 'README.md')).toEqual([]);
});

test('a new project passes its lint, and its types hold under TypeScript 5.6', { tag: '@full' }, async () => {
  const project = scratchFolder('new');
  await scaffold(project, '.');
  const oldTsc = path.join(await installTool('typescript@5.6'), 'tsc');
  const strictest = '--noUncheckedIndexedAccess --declaration';
  await succeed(project, 'npm run lint');
  await succeed(project, 'npm run types');
  await succeed(project, `${oldTsc} ${strictest}`);

  write(project, {
    'tests/too-many.ts': `import { test, withOthers } from '../fixtures';
      withOthers(test, ['admin'])('a', ({ others: [admin, missing] }) => void [admin, missing]);
      withOthers(test, ['owner']);`,
  });
  const { output } = await run(oldTsc, [], { cwd: project });
  expect(output).toMatch(/of length '1' has no element at index '1'.*'"owner"' is not assignable/s);
});

test('a blank project says what to fill in, and passes once that is done', { tag: '@full' }, async ({ server }) => {
  const project = scratchFolder('blank');
  const { output } = await scaffold(project, '.', '--blank');
  expect(output).toMatch(/set BASE_URL to your application.*Fill in signIn in fixtures\/app.ts.*ACCOUNTS_FILE/s);
  expect(existsSync(path.join(project, 'demo'))).toBe(false);
  for (const name of ['package.json', 'playwright.config.ts', '.env.example'])
    expect(read(project, name)).not.toMatch(/demo|hono|tsx/i);

  const unfilled = await run('npx', ['playwright', 'test'], { cwd: project });
  expect(unfilled).toMatchObject({ code: 1, output: expect.stringContaining('Set BASE_URL in .env') });
  await Promise.all([succeed(project, 'npm run lint'), succeed(project, 'npm run types')]);

  cpSync(path.join(repository, 'dev/projects/lab/fixtures/app.ts'), path.join(project, 'fixtures/app.ts'));
  expect(await succeed(project, 'npx playwright test', { BASE_URL: server.url })).toContain('2 passed');

  // Where it finds no seed, it writes one that is signed out.
  expect(await succeed(project, 'npx playwright init-agents --loop=claude --prompts')).not.toContain('seed');
  expect(read(project, '.claude/prompts/playwright-test-plan.md')).toContain('tests/serial/seed.spec.ts');
});

test(
  'a fresh clone, a git URL and a tarball make the same project on npm 12',
  { tag: '@full' },
  async ({ outside }) => {
    const clone = copyRepository(path.join(outside, 'clone'));
    commitAll(clone);
    const url = `git+${pathToFileURL(clone)}`;
    const env = { PATH: (await installTool('npm@12')) + path.delimiter + (await pathWithNode24()) };
    expect(await succeed(outside, 'npx --version', env)).toMatch(/^12\./m);
    await succeed(clone, npx('.', '../a/e2e'), env);
    await succeed(outside, npx(url, 'b/e2e').toSpliced(1, 0, '--allow-git=root'), env);
    // npx installs each path into one folder of its cache, which another test may be filling.
    const ownTarball = path.join(outside, 'lanes.tgz');
    cpSync(tarball, ownTarball);
    await succeed(outside, npx(ownTarball, 'c/e2e'), env);
    for (const other of ['a', 'b']) await succeed(outside, `git diff --no-index --exit-code ${other} c`);

    await scaffold(outside, 'from-git', '--from', url);
    const project = path.join(outside, 'from-git');
    expect(existsSync(path.join(project, 'vendor'))).toBe(false);
    expect(await succeed(project, 'npm test -- api.spec', env)).toContain('1 passed');
  },
);

test('install.mjs runs the package manager of the lock file, or else the one that runs it, and only once', async () => {
  const cases = [
    [{}, 'yarn/1.22.22 npm/? node/v20', 'yarn'],
    [{ 'pnpm-lock.yaml': '' }, 'npm/11.0.0 node/v20', 'pnpm'],
    [{ 'bun.lock': '' }, '', 'bun'],
    [{}, '', 'npm'],
  ];
  for (const [files, agent, manager] of cases) {
    // The real ones install in adopt.test.ts. Here only the choice is of interest.
    const project = write(scratchFolder('install'), { ...files, 'package.json': {}, [`bin/${manager}`]: '#!/bin/sh' });
    chmodSync(path.join(project, 'bin', manager), 0o755);
    const env = { PATH: path.join(project, 'bin'), npm_config_user_agent: agent };
    const install = () => succeed(project, [process.execPath, path.join(repository, 'install.mjs')], env);
    expect(await install()).toContain(`> ${manager} install`);
    expect(await install()).toBe('');
  }
});

test('it succeeds when its output has no reader', { tag: '@full' }, async () => {
  const cwd = scratchFolder('unread');
  expect(await run(process.execPath, [scaffolder, 'new'], { cwd, isUnread: true })).toEqual({ code: 0, output: '' });
  expect(readdirSync(path.join(cwd, 'new'))).toContain('playwright.config.ts');
});

test('it writes nothing over other files, and answers a wrong command line with its usage', async () => {
  const taken = write(scratchFolder('taken'), { 'README.md': 'mine', vendor: 'a file' });
  expect(await scaffold(taken, '.')).toMatchObject({
    code: 1,
    output: expect.stringContaining('has: vendor, README.md'),
  });
  expect(readdirSync(taken)).toEqual(['README.md', 'vendor']);
  for (const args of [
    [],
    ['a', 'b'],
    ['a', '--blank', '--upgrade'],
    ['a', '--convert', '--blank'],
    ['a', '--from'],
    ['a', '--force'],
  ]) {
    expect(await scaffold(taken, ...args)).toMatchObject({ code: 1, output: expect.stringContaining('Usage: ') });
  }
});
