import { cpSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { ESLint } from 'eslint';
import { engineCommand, engineFolder, tarball } from '../harness/engine';
import { playwrightTest, repository, run, scratchFolder } from '../harness/processes';
import { read, scaffold, snapshot, succeed, test, write } from '../harness/scaffolding';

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

test("a stack in Playwright's report leads to the engine's source in the package", async () => {
  const spec = "import { orderSteps } from 'playwright-lanes';\norderSteps([{ title: 'a' }, { title: 'a' }]);";
  const cwd = write(scratchFolder('maps'), { 'package.json': {}, 'a.spec.ts': spec });
  // As with pnpm. Beside Playwright, the engine's frames count as Playwright's own, and are left out.
  cpSync(engineFolder, path.join(cwd, 'node_modules/playwright-lanes'), { recursive: true });
  const { output } = await playwrightTest(['--list'], { cwd });
  const [, file, line] = /at .*playwright-lanes\/(\S+?):(\d+)/.exec(output) ?? [];
  expect(file, output).toBe('lib/workflows/order-steps.ts');
  expect(read(engineFolder, file).split('\n')[line - 1]).toContain('Two steps have the title');
});

test("a project's tarball holds the built engine and the manual, and no script to approve", async () => {
  const project = scratchFolder('vendor');
  await scaffold(project, '.');
  const [vendored] = readdirSync(path.join(project, 'vendor'));
  await succeed(project, ['tar', '-xzf', `vendor/${vendored}`]);
  const files = snapshot(path.join(project, 'package'));
  const isUsed = /^(dist\/(?!create)[\w.-]+[cm][jt]s|docs\/.*\.md|README.md|LICENSE|package.json)$/;
  expect(Object.keys(files).filter((name) => !isUsed.test(name))).toEqual([]);

  const { scripts, dependencies } = JSON.parse(files['package.json']);
  const code = Object.entries(files).flatMap(([name, text]) => (name.startsWith('dist/') ? text : []));
  const isLoaded = (name) => code.some((text) => new RegExp(`(\\(|from )"${name}["/]`).test(text));
  expect(Object.keys(dependencies)).toEqual(
    Object.keys(JSON.parse(read(repository, 'package.json')).dependencies).filter(isLoaded),
  );
  expect(scripts).toBeUndefined();
});

test('the command answers a wrong word with its usage', async () => {
  for (const args of [[], ['acounts'], ['accounts', '--all'], ['setup', 'now']]) {
    const result = await run(process.execPath, [engineCommand, ...args]);
    expect(result).toMatchObject({ code: 1, output: expect.stringContaining('Usage: ') });
  }
});

test('every command answers --help with its own usage', async () => {
  for (const name of ['setup', 'doctor', 'open', 'accounts', 'timings', 'scan', 'culprit']) {
    const result = await run(process.execPath, [engineCommand, name, '--help']);
    expect(result).toEqual({
      code: 0,
      output: expect.stringMatching(`^Usage: npx --no-install playwright-lanes ${name}`),
    });
  }
});

test('ESLint keeps the template and the folders of the engine apart', { tag: '@full' }, async () => {
  const eslint = new ESLint({ cwd: repository });
  const refuses = async (filePath, code) => {
    const [{ messages }] = await eslint.lintText(code, { filePath });
    return messages.some(({ ruleId }) => /no-restricted|folder-order/.test(ruleId ?? ''));
  };
  const refused = [
    ['fixtures/app.ts', "import '../lib/app';"],
    ['playwright.config.ts', "import './dist/index.cjs';"],
    ['lib/worker/services.ts', "import '../../fixtures/app';"],
    ['lib/worker/services.ts', "import 'playwright-lanes';"],
    ['lib/commands/doctor/doctor.ts', "import '../../../fixtures/app';"],
    ['lib/hooks/hooks.ts', "import '../accounts/pool';"],
    ['lib/hooks/hooks.ts', "void import('../accounts/pool');"],
    ['lib/hooks/hooks.ts', "export * from '../accounts/pool';"],
    ['lib/hooks/hooks.ts', "export type Pool = import('../accounts/pool').Pool;"],
    ['lib/reporter/timeline/page.ts', "import '../../commands/doctor/doctor';"],
    ['lib/index.ts', "export { doctor } from './commands/doctor/command';"],
    ['lib/run/start-run.ts', "import '../app';"],
    ['lib/commands/timings.ts', "import '../sharding/reporter';"],
  ];
  const allowed = [
    ['lib/accounts/pool.ts', "import '../hooks/hooks';"],
    ['lib/reporter/timeline/page.ts', "import '../sharding/groups';"],
    ['lib/commands/doctor/doctor.ts', "import '../../fixtures/types';"],
    ['lib/sharding/reporter.ts', "export { default } from '../reporter/reporter';"],
  ];
  for (const [file, code] of refused) expect.soft(await refuses(file, code), `${file}: ${code}`).toBe(true);
  for (const [file, code] of allowed) expect.soft(await refuses(file, code), `${file}: ${code}`).toBe(false);
});
