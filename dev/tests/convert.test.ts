// Suites that --convert has edited: they run, and pass their own checks.
import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, readdirSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { commitAll } from '../harness/conversion';
import { expectPassed, filesIn, fullOnly } from '../harness/lab';
import { playwrightTest, repository, run, scratchFolder } from '../harness/processes';
import { installTool, read, scaffold, snapshot, succeed, test, write } from '../harness/scaffolding';

const devDependencies = { '@playwright/test': '^1.66.1' };

/** The sample suite is CommonJS. This also makes the other kinds of it. */
function oneAccountSuite(folder, { extension = 'js', imports = false, type } = {}) {
  cpSync(path.join(repository, 'dev/projects/one-account'), folder, { recursive: true });
  for (const file of filesIn(folder)) {
    const text = read(file).replace('.setup.js', `.setup.${extension}`);
    const asModule = text
      .replace(/const (.*) = require\((.*)\)/, (_, names, from) => `import ${names.replace(':', ' as')} from ${from}`)
      .replace('module.exports =', 'export default');
    write(folder, { [path.relative(folder, file)]: imports ? asModule : text });
    renameSync(file, file.replace(/js$/, extension));
  }
  return write(folder, { 'package.json': { type, devDependencies }, '.gitignore': '.auth\nnode_modules\n' });
}

function fillInAdapter(folder, name) {
  const signIn = "async signIn({ user, request }) {\n await request.post('/sign-in', { data: user });\n }";
  write(folder, { [name]: read(folder, name).replace(/signIn\(\) \{.*?\}/s, signIn) });
}

const kinds = {
  CommonJS: {},
  'ES module': { imports: true, type: 'module' },
  '.mjs': { imports: true, extension: 'mjs' },
  '.cjs': { extension: 'cjs', type: 'module' },
};

for (const [title, kind] of Object.entries(kinds)) {
  test(
    `a ${title} suite passes on 3 workers, with only its adapter filled in`,
    fullOnly(title !== 'CommonJS'),
    async ({ server }) => {
      const cwd = oneAccountSuite(scratchFolder('convert'), kind);
      const extension = kind.extension ?? 'js';
      const env = { BASE_URL: server.url, ACCOUNTS: server.pool(3, 1), STATE_DIR: scratchFolder('state') };
      commitAll(cwd);

      const { output } = await scaffold(cwd, '.', '--convert');
      expect(output).not.toMatch(/Left to you|Warning|\.ts\b/);
      expect(readdirSync(path.join(cwd, 'fixtures')).map(path.extname)).toEqual(Array(5).fill(`.${extension}`));
      const fixtures = Object.values(snapshot(path.join(cwd, 'fixtures'))).join('');
      expect(fixtures).not.toMatch(kind.imports ? /require\(|exports/ : /^(import|export) /m);
      expect(fixtures).toContain(
        "//   await request.post('/sign-in', { data: { username: user.username, password: user.password } });",
      );

      fillInAdapter(cwd, `fixtures/app.${extension}`);
      expectPassed(await playwrightTest(['--workers=3'], { cwd, env }), 5);
      expect(new Set(server.works.map(({ account }) => account)).size).toBe(3);
      expect(await succeed(cwd, 'npx playwright-lanes accounts', env)).toContain('Accounts in the pool: 4');
    },
  );
}

test('a config in a folder of its own: each refusal gives the command, and the printed ones work', async ({
  server,
}) => {
  const cwd = oneAccountSuite(scratchFolder('convert'));
  const config = read(cwd, 'playwright.config.js').replace("testDir: 'tests'", "testDir: '../tests'");
  rmSync(path.join(cwd, 'playwright.config.js'));
  commitAll(write(cwd, { 'config/playwright.config.js': config }));
  const option = '--config config/playwright.config.js';
  for (const args of [['.'], ['.', '--convert'], ['config', '--convert']]) {
    expect(await scaffold(cwd, ...args)).toEqual({ code: 1, output: expect.stringContaining(option) });
  }
  expect((await scaffold(cwd, '.', '--config', 'none.ts')).output).toContain('There is no config at');

  const { output } = await scaffold(cwd, '.', '--convert', ...option.split(' '));
  expect(output).toMatch(/Removed:\n +tests\/auth.setup.js\n/);
  expect(output).toContain('in config/accounts.csv, and set ACCOUNTS_FILE=accounts.csv in config/.env');
  expect(output).not.toContain('Left to you');
  fillInAdapter(cwd, 'fixtures/app.js');
  write(cwd, { 'config/.env': 'ACCOUNTS_FILE=accounts.json', 'config/accounts.json': server.pool(3, 1) });
  const env = { BASE_URL: server.url };
  const printed = (word) => new RegExp(`npx .* ${word} .*`).exec(output)[0];
  expect(await succeed(cwd, `${printed('doctor')} --api-only`, env)).toContain('Accounts: 4');
  expect(await succeed(cwd, printed('test'), env)).toContain('5 passed');
  expect(new Set(server.works.map(({ account }) => account)).size).toBe(3);
  expect((await run('npx', ['playwright-lanes', 'accounts'], { cwd })).output).toContain('pass --config FILE');
});

test("a JavaScript suite's types come from JSDoc", { tag: '@full' }, async () => {
  const cwd = oneAccountSuite(scratchFolder('convert'));
  const compilerOptions = {
    checkJs: true,
    strict: true,
    noEmit: true,
    module: 'nodenext',
    skipLibCheck: true,
    types: ['node'],
  };
  commitAll(write(cwd, { 'tsconfig.json': { compilerOptions } }));
  await scaffold(cwd, '.', '--convert');
  write(cwd, {
    'tests/wrong.spec.js': `const { test } = require('../fixtures');
      // @ts-expect-error There is no such role.
      test.use({ role: 'owner' });
      /** @type {import('../fixtures').Role} */
      exports.role = 'admin';`,
  });
  await succeed(cwd, 'npx tsc');
});

test('a suite passes its Biome, or its ESLint and Prettier, as before', { tag: '@full' }, async ({ outside }) => {
  const biome = await installTool('@biomejs/biome@2');
  const inBiome = async (kind) => {
    const root = write(path.join(outside, kind.extension), { 'biome.json': {}, 'package.json': {} });
    cpSync(path.dirname(biome), path.join(root, 'node_modules'), { recursive: true, verbatimSymlinks: true });
    const cwd = oneAccountSuite(path.join(root, 'packages/e2e'), kind);
    await succeed(root, [path.join(biome, 'biome'), 'check', '--write']);
    commitAll(write(root, { '.gitignore': 'node_modules\n' }));
    expect((await scaffold(cwd, '.', '--convert')).output).not.toContain('could not be run');
    await succeed(root, [path.join(biome, 'biome'), 'ci', '--error-on-warnings']);
  };
  await inBiome({ extension: 'js' });
  await inBiome({ extension: 'ts', imports: true });

  const cwd = oneAccountSuite(scratchFolder('convert'));
  const rules =
    "{ ...js.configs.recommended.rules, 'no-undef': 'off', strict: ['error', 'global'], 'sort-keys': 'off' }";
  write(cwd, {
    '.prettierrc': { semi: false, printWidth: 60 },
    'eslint.config.mjs': `import js from '@eslint/js';
      export default [{ files: ['**/*.js'], languageOptions: { sourceType: 'commonjs' }, rules: ${rules} }];`,
  });
  for (const file of filesIn(cwd).filter((name) => name.endsWith('.js'))) {
    write(cwd, { [path.relative(cwd, file)]: `'use strict';\n${read(file)}` });
  }
  await succeed(cwd, 'npx prettier --write .');
  // A file that was not formatted is left so.
  const untidy = "const { test } = require('../fixtures');\ntest('a',   () => {});\n";
  write(cwd, { 'tests/untidy.spec.js': `'use strict';\n${untidy.replace('../fixtures', '@playwright/test')}` });
  commitAll(cwd);
  await scaffold(cwd, '.', '--convert');
  expect(read(cwd, 'tests/untidy.spec.js')).toContain(untidy);
  await Promise.all([succeed(cwd, 'npx eslint .'), succeed(cwd, 'npx prettier --check . !**/untidy.*')]);
});

test('it overwrites no uncommitted change, and without Git it keeps a copy', async ({ outside }) => {
  const before = snapshot(oneAccountSuite(outside));
  const expectRefusal = async (...names) => {
    const files = snapshot(outside);
    const { code, output } = await scaffold(outside, '.', '--convert');
    expect(code).toBe(1);
    expect(output.match(/(?<=^ {2}).*/gm).sort()).toEqual(names);
    expect(snapshot(outside)).toEqual(files);
  };
  commitAll(outside);
  write(outside, { 'notes.txt': 'not in the way', 'tests/new.spec.js': before['tests/people.spec.js'] });
  for (const name of ['tests/auth.setup.js', 'package.json']) appendFileSync(path.join(outside, name), '\n');
  execFileSync('git', ['add', 'package.json'], { cwd: outside });
  await expectRefusal('package.json', 'tests/auth.setup.js', 'tests/new.spec.js');

  const loose = oneAccountSuite(scratchFolder('no-git'));
  const { output } = await scaffold(loose, '.', '--convert');
  const copy = /have been copied to (.*)/.exec(output)[1];
  renameSync(copy, path.join(outside, 'copy'));
  expect({ ...snapshot(path.join(outside, 'copy')), '.gitignore': before['.gitignore'] }).toEqual(before);
  expect(await scaffold(loose, '.', '--convert')).toMatchObject({
    code: 1,
    output: expect.stringContaining('already uses'),
  });
});

test('a spec that is not UTF-8 is left as it is, and listed', async ({ outside }) => {
  const spec = 'tests/people.spec.js';
  appendFileSync(path.join(oneAccountSuite(outside), spec), '// café\n', 'latin1');
  commitAll(outside);
  const before = snapshot(outside);
  expect((await scaffold(outside, '.', '--convert')).output).toMatch(/is not UTF-8.*\n +tests\/people.spec.js:1/);
  expect(snapshot(outside)[spec]).toBe(before[spec]);
});

test('it writes nothing if there is no config, or none that it can read', async ({ outside }) => {
  const fails = (text) => ({ code: 1, output: expect.stringContaining(text) });
  expect(await scaffold(outside, '.', '--convert')).toMatchObject(fails('no playwright.config to convert'));
  const before = snapshot(write(outside, { 'package.json': {}, 'playwright.config.ts': 'export default make();' }));
  expect(await scaffold(outside, '.', '--convert')).toMatchObject(fails('without --convert'));
  expect(snapshot(outside)).toEqual(before);
});
