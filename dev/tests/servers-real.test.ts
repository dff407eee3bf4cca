// A server for each worker, with programs that we did not write.
import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import path from 'node:path';
import { expect, mergeTests } from '@playwright/test';
import { createWiki, ensureDokuWiki } from '../harness/dokuwiki';
import { expectPassed, until } from '../harness/lab';
import { byPath, codeBlocks, readPage, section } from '../harness/manual';
import { skipIfMissing } from '../harness/needs';
import { ensurePostgres, startPostgres } from '../harness/postgres';
import { playwrightTest, repository, run, scratchFolder } from '../harness/processes';
import { installTool, write } from '../harness/scaffolding';
import { isLeft, test as withSite } from '../harness/servers';
import { browser } from '../harness/timeline';

const test = mergeTests(withSite, browser);
const full = { tag: '@full' };

test("the manual's recipe for Postgres copies, restores and drops its databases", full, async () => {
  skipIfMissing(ensurePostgres());
  const [recipe] = codeBlocks(section(readPage('docs/servers.md'), 'Postgres'), 'ts');
  const cwd = write(scratchFolder('postgres'), { 'playwright.config.ts': recipe });
  cpSync(path.join(repository, 'dev/projects/servers-postgres'), cwd, { recursive: true });
  const { env, stop } = startPostgres();
  try {
    const result = await playwrightTest(['--workers=3'], { cwd, env });
    expectPassed(result, 5);
    expect(result.output).toMatch(/3 servers.* 2 restores/);
    const databases = execFileSync('psql', ['-Atl'], { env: { ...process.env, ...env }, encoding: 'utf8' });
    expect(databases).toContain('template1');
    expect(databases).not.toContain('lanes_');
  } finally {
    stop();
  }
});

test("the manual's recipe for a front end gives each worker its own Vite and API", full, async () => {
  const recipe = section(readPage('docs/servers.md'), 'A front end and an API');
  const cwd = write(scratchFolder('front-end'), byPath([...codeBlocks(recipe, 'ts'), ...codeBlocks(recipe, 'js')]));
  cpSync(path.join(repository, 'dev/projects/servers-front-end'), cwd, { recursive: true });
  const env = { PATH: (await installTool('vite@7')) + path.delimiter + process.env.PATH };
  const result = await playwrightTest(['--workers=2', '--repeat-each=2'], { cwd, env });
  expectPassed(result, 2);
  expect(result.output).toContain('2 servers');
  expect(result.output).not.toContain('development mode');
});

test('the coupled DokuWiki suite passes on four workers with no lock', full, async ({ site }) => {
  skipIfMissing(ensureDokuWiki());
  const cwd = write(scratchFolder('wiki-suite'), { 'package.json': {} });
  cpSync(path.join(repository, 'dev/projects/coupled/wiki'), cwd, { recursive: true });
  const env = { ...site.env, EMPTY_WIKI: createWiki([{ username: 'editor', password: 'Editor-Secret' }]) };
  const args = ['-c', 'servers.config.ts', '--workers=4', '--repeat-each=2', '--timeout=120000'];
  const result = await playwrightTest(args, { cwd, env });
  expectPassed(result, 8);
  expect(result.output).toContain('4 servers');
});

test('UI mode runs the set-up and the tests again and again, also after Reload', full, async ({ site, viewer }) => {
  const cwd = scratchFolder('ui');
  cpSync(site.cwd, cwd, { recursive: true });
  const cli = path.join(repository, 'node_modules/@playwright/test/cli.js');
  const args = [cli, 'test', '--ui-host=127.0.0.1', '--ui-port=0', '--workers=2'];
  const ui = run(process.execPath, args, {
    cwd,
    env: { ...site.env, SITE_WITH: 'set-ups', BROWSER: 'true', DISPLAY: '' },
  });
  try {
    await until(() => /Listening on \S+\s/.test(ui.output()), 'UI mode');
    await viewer.goto(/Listening on (\S+)/.exec(ui.output())[1]);
    await viewer.getByText('Projects: name').click();
    await viewer.getByRole('checkbox', { name: 'visitors' }).check();
    const row = viewer.getByRole('treeitem', { name: 'visitors.spec.ts' });
    for (const round of [1, 2, 3]) {
      if (round === 3) {
        await viewer.getByRole('button', { name: 'Reload' }).click();
        await until(() => site.notes('global').length === 3, 'the teardown, and the set-up again');
        await expect(row).toHaveAccessibleName(/icon-circle-outline/);
      }
      await expect(row).toBeVisible();
      await viewer.getByRole('button', { name: 'Run all' }).click();
      await until(() => site.notes('set-up').length === 2 * round, 'the set-up project');
      await expect(row).toHaveAccessibleName(/icon-check/);
      await expect(viewer.getByRole('button', { name: 'Run all' })).toBeEnabled();
    }
  } finally {
    ui.kill('SIGINT');
    await ui;
  }
  await until(() => !site.notes('start').some(isLeft), 'the end of the servers and their data');
});
