import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { SETTING_NAMES } from '../../lib/settings/settings';
import { startDemo } from '../harness/demo';
import { expectPassed, test } from '../harness/lab';
import { byPath, codeBlocks, diffSides, readPage, section } from '../harness/manual';
import { playwrightTest, repository, run, scratchFolder } from '../harness/processes';
import { assemble } from '../harness/project';
import { write } from '../harness/scaffolding';

const manual = readdirSync(path.join(repository, 'docs')).filter((name) => name.endsWith('.md'));
const pages = ['README.md', 'CONTRIBUTING.md', ...manual.map((name) => `docs/${name}`)];

test('every snippet compiles', async () => {
  const project = scratchFolder('snippets');
  for (const name of ['fixtures', 'pages', 'tests', 'demo', 'playwright.config.ts', 'tsconfig.json']) {
    cpSync(path.join(repository, name), path.join(project, name), { recursive: true });
  }
  writeFileSync(path.join(project, 'package.json'), '{ "type": "module" }');
  const snippets = pages.map(readPage).flatMap((page) => [...codeBlocks(page, 'ts'), ...diffSides(page, 'after')]);
  for (const [index, code] of snippets.entries()) {
    const file = /^\/\/ (\S+\.ts)\n/.exec(code)?.[1];
    expect(file, `the path in the first line of:\n${code}`).toBeDefined();
    const folder = path.join(project, path.dirname(file));
    mkdirSync(folder, { recursive: true });
    writeFileSync(path.join(folder, `snippet-${index}-${path.basename(file)}`), code);
  }
  const tsc = await run(process.execPath, ['node_modules/typescript/bin/tsc', '-p', project]);
  expect(tsc).toEqual({ code: 0, output: '' });
});

test('the specs of the README, "Writing tests" and "Workflows" pass against the demo', { tag: '@full' }, async () => {
  const texts = [
    readPage('docs/writing-tests.md'),
    readPage('README.md'),
    section(readPage('docs/workflows.md'), 'Workflows'),
  ];
  const blocks = texts.flatMap((text) => codeBlocks(text, 'ts'));
  const specs = blocks.filter((code) => code.startsWith('// tests/'));
  const overlay = write(scratchFolder('writing-tests'), byPath(specs));
  cpSync(path.join(repository, 'pages'), path.join(overlay, 'pages'), { recursive: true });
  const demo = await startDemo();
  const options = { cwd: assemble('writing-tests', overlay), env: { BASE_URL: demo.url } };
  const result = await playwrightTest(['--workers=1', '--retries=0', '--timeout=90000'], options).finally(demo.stop);
  expectPassed(result, 13);
});

test('the README lists every page', () => {
  const contents = section(readPage('README.md'), 'Manual');
  expect(manual.filter((name) => !contents.includes(`(docs/${name})`))).toEqual([]);
});

test('the reference has every setting', () => {
  for (const name of SETTING_NAMES) expect(readPage('docs/reference.md')).toContain(`| \`${name}\``);
});

// Tests that must run together wait for each other at the server, so passing shows that they did.
test("each row of the table for other runners' users does what it says", { tag: '@full' }, async ({ lab, server }) => {
  expectPassed(await lab.run('-c attributes.config.ts --workers=3'), 20);
  const kind = ({ title }) => title.split(' ')[0];
  const order = (name) =>
    server.works
      .filter((work) => kind(work) === name)
      .map(({ title }) => title.at(-1))
      .join('');
  expect(['group-a', 'group-b', 'order', 'step'].map(order)).toEqual(['12', '12', '21', 'cba']);
  expect(order('case')).toHaveLength(2);
  expect(server.usernames('/note').sort()).toEqual(['set up a', 'set up b']);
  const keptApart = (a, b) => kind(a) === 'alone' || (kind(a) === kind(b) && /collection|group/.test(kind(a)));
  expect(server.overlaps(keptApart)).toEqual([]);
  expect(server.works.slice(0, 4).map(kind)).toEqual(Array(4).fill('heavy'));
  expect(server.overlaps((a, b) => kind(a) === 'heavy' && kind(b) === 'heavy')).toHaveLength(2);
});

test("no command in the manual or the source could fetch a stranger's package of our name", () => {
  const sources = execFileSync('git', ['ls-files', 'lib', 'fixtures', '.github'], {
    cwd: repository,
    encoding: 'utf8',
  });
  const fetching = /\b(npx|bunx|dlx|npm exec|npm create)( --yes| -y)? (create-)?playwright-lanes/;
  expect([...pages, ...sources.trim().split('\n')].filter((name) => fetching.test(readPage(name)))).toEqual([]);
});
