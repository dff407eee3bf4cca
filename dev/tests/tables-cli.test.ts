import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@playwright/test';
import { strToU8, zipSync } from 'fflate';
import { commitAll } from '../harness/conversion';
import { engineFolder } from '../harness/engine';
import { playwrightTest } from '../harness/processes';
import { folderWith, workbook, type SheetCell } from './tables/samples';

const HEADER = ['test', 'title', 'amount'];
const FILES = {
  'package.json': '{ "type": "module" }',
  '.env': 'ACCOUNTS_FILE=pool.csv\nBASEURL=http://127.0.0.1',
  'pool.csv': 'username,password\nana,a',
  'cases.csv': 'test,title,amount\nsum,one,1',
  'cases.xlsx': workbook({ Cases: [HEADER, ['sum', 'one', 1]] }),
};

function project(files: Record<string, string | Uint8Array> = {}) {
  const root = folderWith({ ...FILES, ...files });
  cpSync(path.join(import.meta.dirname, '../projects/tables'), root, { recursive: true });
  const run = (args: string[], env: Record<string, string> = {}, cwd = root) =>
    playwrightTest(['-c', root, ...args], { cwd, env: { PROJECT_FOLDER: root, CASES: 'cases.csv', ...env } });
  return { root, run };
}

test('a run started in another folder finds the same files, and warns once', { tag: '@full' }, async () => {
  const elsewhere = folderWith({ '.env': 'SERIAL_WORKERS=two', 'pool.csv': '', 'cases.csv': '' });
  const { code, output, tests } = await project().run(['--workers=2'], {}, elsewhere);
  expect(code, output).toBe(0);
  expect(tests).toHaveLength(3);
  expect(output.match(/Did you mean BASE_URL/g)).toHaveLength(1);
});

test('a CommonJS project reads tables too', { tag: '@full' }, async () => {
  const { run } = project({ 'package.json': '{ "type": "commonjs" }' });
  const { code, output } = await run(['both-tables', '--workers=1'], { CASES: 'cases.xlsx' });
  expect(code, output).toBe(0);
});

test('--only-changed runs the specs whose table has changed', { tag: '@full' }, async () => {
  const sharing = "import { test } from '@playwright/test';\nimport './rows';\ntest('shares', () => {});";
  const { root, run } = project({
    'rows.ts': `import { readCases } from 'playwright-lanes';
      export const rows = await readCases('cases.xlsx', { test: 'sum', columns: { amount: 'number' } });`,
    'shares-a.spec.ts': sharing,
    'shares-b.spec.ts': sharing,
  });
  const changed = async () => (await run(['--only-changed', '--list'])).tests.map(({ file }) => file);
  commitAll(root);
  writeFileSync(path.join(root, 'cases.csv'), 'test,title,amount\nsum,new,1');
  expect(await changed()).toEqual(['each-row.spec.ts']);

  writeFileSync(path.join(root, 'cases.csv'), FILES['cases.csv']);
  writeFileSync(path.join(root, 'cases.xlsx'), workbook({ Cases: [HEADER, ['sum', 'new', 1]] }));
  expect(await changed()).toEqual(['shares-a.spec.ts', 'shares-b.spec.ts']);
});

test('a failure points to its row', { tag: '@full' }, async () => {
  const { output } = await project({ 'cases.csv': 'test,title,amount\nsum,one,1\nsum,two,2' }).run([
    'each-row',
    '--workers=1',
  ]);
  expect(output).toMatch(/1\) .*two › cases.csv, line 3/);
});

test('Redis, the commands and each parser are loaded only when they are needed', { tag: '@full' }, async () => {
  const { root, run } = project();
  // Packages that fail on load stand between a copy of the engine and the real ones.
  cpSync(engineFolder, path.join(root, 'node_modules/playwright-lanes'), { recursive: true });
  const poison = (name: string, entry: string) => {
    const folder = path.join(root, 'node_modules', name);
    mkdirSync(folder, { recursive: true });
    writeFileSync(
      path.join(folder, 'package.json'),
      JSON.stringify({ type: 'module', exports: { [entry]: './a.js' } }),
    );
    const names = 'a as default, a as parse, a as CsvError';
    writeFileSync(path.join(folder, 'a.js'), `let a; export { ${names} }; throw new Error('${name} was loaded');`);
  };
  for (const name of ['redis.cjs', 'cli.mjs', 'create.mjs'])
    rmSync(path.join(root, 'node_modules/playwright-lanes/dist', name));
  poison('numfmt', '.');
  poison('ioredis', '.');
  const withCsv = await run(['--workers=1']);
  expect(withCsv.code, withCsv.output).toBe(0);
  expect((await run(['--list'], { CASES: 'cases.xlsx' })).output).toContain('numfmt was loaded');
  poison('csv-parse', './sync');
  rmSync(path.join(root, 'node_modules/playwright-lanes/dist/tables.cjs'));
  expect((await run(['--list', 'both-tables'])).code).toBe(0);
});

function withFarCell(row: number, column: number): Uint8Array {
  const rows: SheetCell[][] = [HEADER];
  (rows[row] = [] as SheetCell[])[column] = 'stray';
  return workbook({ Cases: rows });
}

const TOO_LARGE: [file: string, limit: string, content: () => string | Uint8Array][] = [
  ['heavy.csv', '10 MB', () => 'x'.repeat(10 * 2 ** 20 + 1)],
  ['long.csv', '50,000 rows', () => `test,amount\n${'sum,1\n'.repeat(1_500_000)}`],
  ['wide.csv', '2,000,000 cells', () => `test,amount\nsum${','.repeat(10_000_000)}1`],
  ['long.json', '50,000 rows', () => `[${'{},'.repeat(3_000_000)}{}]`],
  ['deep.json', '1,000 levels of nested brackets', () => '['.repeat(10_000_000)],
  ['long.xlsx', '50,000 rows', () => withFarCell(1_048_575, 20)],
  ['wide.xlsx', '2,000,000 cells', () => withFarCell(40_000, 16_383)],
  ['packed.xlsx', '50 MB when unpacked', () => zipSync({ 'a.xml': strToU8(' '.repeat(51 * 2 ** 20)) }, { level: 1 })],
];

test('files over a limit are refused within a heap of 96 MB', { tag: '@full' }, async () => {
  const { root, run } = project(Object.fromEntries(TOO_LARGE.map(([file, , content]) => [file, content()])));
  const env = { CASES: TOO_LARGE.map(([file]) => file).join(), NODE_OPTIONS: '--max-old-space-size=96' };
  const { output } = await run(['both-tables', '--grep=finds the cases', '--workers=1'], env);
  rmSync(root, { recursive: true });
  for (const [file, limit] of TOO_LARGE) expect(output).toContain(`${file} is over the limit of ${limit}`);
});
