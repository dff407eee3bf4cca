import { cpSync, existsSync, renameSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { fullOnly } from '../harness/lab';
import { repository, run, scratchFolder } from '../harness/processes';
import { installTool, read, scaffold, snapshot, succeed, test, write } from '../harness/scaffolding';

const original = path.join(repository, 'dev/projects/adopter');
const labAdapter = path.join(repository, 'dev/projects/lab/fixtures/app.ts');
const devDependencies = { '@playwright/test': '^1.66.1' };
const config = (body = '') =>
  `import { defineConfig } from '@playwright/test';\nexport default defineConfig({ ${body} });\n`;
const existing = (folder, files = {}) =>
  write(folder, { 'package.json': { devDependencies }, 'playwright.config.ts': config(), ...files });

/** Edits the sample project's config as the scaffolder's output says. */
function followSteps(project, output) {
  const code = (step) => new RegExp(`${step}.*:\\n((?: {5}.*\\n)+)`).exec(output)[1];
  const edited = read(project, 'playwright.config.ts')
    .replace('// top', code('Add to the top'))
    .replace('// config', `${code('Add to the config')} use: { ${code('Set BASE_URL')} },`);
  write(project, { 'playwright.config.ts': edited });
}

test('adopting adds a few short files and one dependency, lists them, and changes no file but package.json', async ({
  outside,
}) => {
  const manifest = `{\r\n\t"scripts": {\r\n\t\t"test": "jest"\r\n\t},\r\n\t"devDependencies": {\r\n\t\t"@playwright/test": "1.66.1",\r\n\t\t"zod": "4"\r\n\t}\r\n}\r\n`;
  const before = snapshot(existing(outside, { 'package.json': manifest, 'fixtures/users.json': '[]' }));
  const { code, output } = await scaffold(outside, '.');
  expect(code, output).toBe(0);

  const after = snapshot(outside);
  const added = Object.keys(after).filter((name) => !(name in before));
  expect(added.sort().join(' ')).toMatch(/^(fixtures\/[\w-]+\.ts ){5}vendor\/playwright-lanes-[\w.-]+\.tgz$/);
  const lines = (files) =>
    Object.entries(files).flatMap(([name, text]) => (/tgz$/.test(name) ? [] : text.split(/(?<=\n)/)));
  expect(lines(after).length - lines(before).length).toBeLessThanOrEqual(100);
  expect(Object.keys(before).filter((name) => after[name] !== before[name])).toEqual(['package.json']);
  const { scripts, devDependencies } = JSON.parse(after['package.json']);
  expect(Object.keys(devDependencies)).toEqual(['@playwright/test', 'playwright-lanes', 'zod']);
  expect(scripts).toEqual({ test: 'jest' });
  for (const name of [...added, 'the dependency playwright-lanes'])
    expect(/Added:\n(.*?)\n\n/s.exec(output)[1]).toContain(name);
  expect(after['package.json']).toMatch(/^(\t*[^ \n].*\r\n)+$/);

  expect(await scaffold(outside, '.')).toMatchObject({ code: 1, output: expect.stringContaining('Add --upgrade') });
  expect(snapshot(outside)).toEqual(after);
});

test('only the steps that apply to the project are printed', { tag: '@full' }, async ({ outside }) => {
  const optional =
    /loadSettings|globalSetup a list|your own fixtures|per-block|top of "projects"|(?<= {5})(\.env|accounts\.csv)|git add|@latest|from-auth-setup|Replace a storageState|could not be run|allow-git|raise "workers/g;
  const url = "use: { baseURL: 'http://127.0.0.1:3000' },";
  const withUrl = (body = '') => ({ 'playwright.config.ts': config(url + body) });
  const spec = (code) => ({ ...withUrl(), 'e2e/a.spec.ts': `import { test } from '@playwright/test';\n${code}` });
  const cases = [
    [withUrl(), []],
    [spec("test.use({ storageState: 'a.json' });"), ['Replace a storageState', 'from-auth-setup']],
    [{ 'playwright.config.ts': config(`\n// ${url}\n`) }, ['loadSettings']],
    [withUrl("globalSetup: './seed.ts'"), ['globalSetup a list']],
    [spec('test.extend({});'), ['your own fixtures']],
    [spec("test.describe.serial('a', () => {});"), ['per-block']],
    [withUrl("projects: [{ name: 'a', use: {} }, { name: 'b', workers: 1 }]"), ['top of "projects"']],
    [withUrl("projects: [{ name: 'setup' }, { name: 'b', workers: 1, dependencies: ['setup'] }, { name: 'a' }]"), []],
    [{ ...withUrl(), '.gitignore': '.env*\naccounts.*' }, []],
    [{ ...withUrl(), '.gitignore': '.env*' }, ['accounts.csv']],
    [{ ...withUrl(), '.gitignore': '*.tgz' }, ['git add', '.env', 'accounts.csv']],
    [{ ...withUrl(), 'package.json': { devDependencies: { '@playwright/test': '^1.48.2' } } }, ['@latest']],
    [withUrl('workers: process.env.CI ? 1 : undefined'), ['raise "workers']],
    [withUrl('workers: 12'), []],
    [{ ...withUrl(), 'biome.json': {} }, ['could not be run']],
    [withUrl(), ['allow-git'], 'github:a-team/playwright-lanes#main'],
    [{ ...withUrl(), '.npmrc': 'allow-git=all' }, [], 'git+ssh://git.example.test/lanes.git'],
    [withUrl(), [], 'playwright-lanes@0.2.0'],
  ];
  for (const [index, [files, steps, from]] of cases.entries()) {
    const project = existing(path.join(outside, String(index)), files);
    if (files['.gitignore']) await succeed(project, 'git init -q');
    const { output } = await scaffold(project, '.', ...(from ? ['--from', from] : []));
    expect([...new Set(output.match(optional))], output).toEqual(steps);
    expect(output).toMatch(
      /'.\/fixtures\/global-setup.ts'.*Fill in signIn in fixtures\/app.ts.*ACCOUNTS_FILE.*npx --no-install playwright-lanes doctor/s,
    );
  }
});

test("the commands that are printed are those of the project's package manager", async ({ outside }) => {
  const cases = [
    [{ 'package-lock.json': '' }, 'npm install', 'npx --no-install'],
    [{ '../pnpm-lock.yaml': '' }, 'pnpm install', 'pnpm exec'],
    [{ 'yarn.lock': '' }, 'yarn install', 'yarn'],
    [{ 'package.json': { packageManager: 'yarn@4.1.0', devDependencies } }, 'yarn install', 'yarn'],
    [{ 'bun.lock': '' }, 'bun install', 'bun run'],
  ];
  for (const [index, [files, install, exec]] of cases.entries()) {
    const project = existing(path.join(outside, String(index), 'app'), files);
    const { output } = await scaffold(project, '.');
    expect(output).toMatch(new RegExp(` {5}${install}\n.* {5}${exec} playwright test --workers=3\n`, 's'));
    expect(read(project, 'package.json')).not.toMatch(/npm|npx/);
  }
});

test("a project's type check, lint and format check pass as before", { tag: '@full' }, async () => {
  const strict = { strict: true, noEmit: true, target: 'ES2017', types: ['node'], lib: ['dom', 'esnext'] };
  const typedLint = `import ts from 'typescript-eslint';
    export default [...ts.configs.strictTypeChecked, { languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } } }];`;
  const oldTsc = path.join(await installTool('typescript@5.6'), 'tsc');
  const shapes = [
    [{}, { module: 'esnext', moduleResolution: 'bundler', isolatedModules: true, skipLibCheck: true }, ['**/*.ts']],
    [{}, { module: 'commonjs', declaration: true, noUncheckedIndexedAccess: true }, ['**/*.ts']],
    [{ type: 'module' }, { module: 'nodenext', verbatimModuleSyntax: true, skipLibCheck: true }, ['src']],
  ];
  for (const [manifest, options, include] of shapes) {
    // That shape gets the same files as the first, so only its compiler can find anything new.
    const isLinted = options.module !== 'commonjs';
    const project = existing(scratchFolder('checks'), {
      'package.json': { ...manifest, devDependencies },
      'tsconfig.json': { compilerOptions: { ...strict, ...options }, include },
      'src/main.ts': 'export {};',
      ...(isLinted && { 'eslint.config.mjs': typedLint }),
      '.prettierrc': { semi: false, useTabs: true },
    });
    await scaffold(project, '.');
    await succeed(project, [oldTsc, '-p', include[0] === 'src' ? 'fixtures' : '.']);
    if (isLinted)
      await Promise.all([succeed(project, 'npx eslint fixtures'), succeed(project, 'npx prettier --check fixtures')]);
  }
});

for (const type of ['module', 'commonjs']) {
  test(
    `an existing ${type} project keeps its files and specs, and merges its fixtures`,
    fullOnly(type === 'module'),
    async ({ outside: project, server }) => {
      cpSync(original, project, { recursive: true });
      write(project, { 'package.json': { type, scripts: { test: 'playwright test' }, devDependencies } });

      const { output } = await scaffold(project, '.');
      expect(output).toContain('fixtures/index.ts exists, so the new files are in lanes/fixtures/');
      for (const name of ['fixtures/index.ts', 'playwright.config.ts'])
        expect(read(project, name)).toBe(read(original, name));

      followSteps(project, output);
      await succeed(project, 'npm install');
      expect(await succeed(project, 'npm test')).toContain('1 passed');

      cpSync(labAdapter, path.join(project, 'lanes/fixtures/app.ts'));
      renameSync(path.join(project, 'merged.spec.ts'), path.join(project, 'specs/merged.spec.ts'));
      const env = { BASE_URL: server.url, ACCOUNTS: server.pool(1) };
      expect(await succeed(project, 'npm test -- -g old|selected', env)).toContain('2 passed');
      expect(await succeed(project, 'npx --no-install playwright-lanes accounts', env)).toContain(
        'Accounts in the pool: 1',
      );
    },
  );
}

const managers = { 'pnpm@12': 'pnpm', 'yarn@1': 'yarn', '@yarnpkg/cli-dist@4': 'yarn', 'bun@1': 'bun' };

for (const [tool, name] of Object.entries(managers)) {
  test(`with ${tool}, it installs and runs, and npm is left out`, { tag: '@full' }, async ({ outside, server }) => {
    const registry = (await succeed(outside, 'npm config get registry')).trim();
    const env = {
      PATH: `${await installTool(tool)}${path.delimiter}${process.env.PATH}`,
      YARN_NPM_REGISTRY_SERVER: registry,
      ...(tool === 'yarn@1' && { YARN_REGISTRY: registry }),
      BASE_URL: server.url,
      ACCOUNTS: 'username,password\ncustomer1,pool-password',
    };
    server.pool(1);
    cpSync(original, outside, { recursive: true });
    write(outside, { 'package.json': { name: 'theirs', scripts: { test: 'playwright test' }, devDependencies } });
    await succeed(outside, [name, 'install'], env);

    const { output } = await scaffold(outside, '.');
    followSteps(outside, output);
    cpSync(labAdapter, path.join(outside, 'lanes/fixtures/app.ts'));
    renameSync(path.join(outside, 'merged.spec.ts'), path.join(outside, 'specs/merged.spec.ts'));
    await succeed(outside, / {5}(.* install)\n/.exec(output)[1], env);
    expect(await succeed(outside, `${name} run test -g selected`, env)).toContain('1 passed');
    expect(await succeed(outside, / {5}(.*) doctor\n/.exec(output)[1] + ' accounts', env)).toContain(
      'Accounts in the pool: 1',
    );
    expect(existsSync(path.join(outside, 'package-lock.json'))).toBe(false);
  });
}

test('on a Playwright that is too old, the run stops with one line', { tag: '@full' }, async ({ outside }) => {
  existing(outside, {
    'package.json': { devDependencies: { '@playwright/test': '1.55.0' } },
    'playwright.config.ts': config("globalSetup: './fixtures/global-setup.ts'"),
    'a.spec.ts': "import { test } from './fixtures';\ntest('a', () => {});",
  });
  await scaffold(outside, '.');
  await succeed(outside, 'npm install --legacy-peer-deps');
  for (const args of [
    ['playwright', 'test'],
    ['playwright-lanes', 'accounts'],
  ]) {
    const { code, output } = await run('npx', args, { cwd: outside });
    expect(code).toBe(1);
    expect(output.trim()).toMatch(
      /^.*needs @playwright\/test 1.66 or later, but 1.55.0 is installed. Upgrade it, .*@latest".$/,
    );
  }
});
