import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { ESLint } from 'eslint';
import { engineCommand, engineFolder, tarball } from '../harness/engine';
import { repository, run, scratchFolder } from '../harness/processes';
import { read, scaffold, succeed, test, write } from '../harness/scaffolding';

test('publint finds nothing', async () => {
  expect(await succeed(repository, ['npx', 'publint', '--strict', tarball])).toContain('All good');
});

test('import and require give the same engine', async () => {
  const script = `import { createRequire } from 'node:module';
    import * as imported from 'playwright-lanes';
    import Reporter from 'playwright-lanes/reporter';
    const require = createRequire(import.meta.url);
    console.log(Object.entries(require('playwright-lanes')).every(([name, value]) => imported[name] === value));
    console.log(imported.defineApp.name, Reporter === require('playwright-lanes/reporter'));`;
  const project = write(scratchFolder('entries'), { 'package.json': {}, 'main.mjs': script });
  expect(await succeed(project, 'node main.mjs')).toBe('true\ndefineApp true\n');
});

test('the source maps lead to files in the package', () => {
  const dist = path.join(engineFolder, 'dist');
  const maps = readdirSync(dist).filter((name) => name.endsWith('.map'));
  const sources = maps.flatMap((name) => JSON.parse(read(dist, name)).sources);
  expect(sources).toContain('../lib/worker/worker-state.ts');
  expect(sources.filter((source) => !existsSync(path.join(dist, source)))).toEqual([]);
});

test("a project's tarball holds the files of npm pack", async () => {
  const project = scratchFolder('vendor');
  await scaffold(project, '.');
  const [vendored] = readdirSync(path.join(project, 'vendor'));
  await succeed(project, ['tar', '-xzf', `vendor/${vendored}`]);
  expect(await succeed(project, ['diff', '-r', 'package', engineFolder])).toBe('');
});

test('the command answers a wrong word with its usage', async () => {
  for (const args of [[], ['acounts'], ['accounts', '--all'], ['setup', 'now']]) {
    const result = await run(process.execPath, [engineCommand, ...args]);
    expect(result).toMatchObject({ code: 1, output: expect.stringContaining('Usage: ') });
  }
});

test('ESLint keeps the template and the folders of the engine apart', { tag: '@full' }, async () => {
  const eslint = new ESLint({ cwd: repository });
  const refuses = async (filePath, code) => {
    const [{ messages }] = await eslint.lintText(code, { filePath });
    return messages.some(({ ruleId }) => ruleId?.includes('no-restricted'));
  };
  expect(await refuses('fixtures/app.ts', "import '../lib/app';")).toBe(true);
  expect(await refuses('playwright.config.ts', "import './dist/index.cjs';")).toBe(true);
  expect(await refuses('lib/worker/services.ts', "import '../../fixtures/app';")).toBe(true);
  expect(await refuses('lib/sessions/hooks.ts', "import '../accounts/pool';")).toBe(true);
  expect(await refuses('lib/sessions/hooks.ts', "void import('../accounts/pool');")).toBe(true);
  expect(await refuses('lib/accounts/pool.ts', "import '../sessions/hooks';")).toBe(false);
});
