import { cpSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { errorsOf, expectPassed, test } from '../harness/lab';
import { repository, run, scratchFolder } from '../harness/processes';
import { assemble } from '../harness/project';
import { write } from '../harness/scaffolding';

const SPLIT = /"split one" and "split two" are declared with different worker fixtures/;

test('a whole run honours what it can, and refuses the rest by name', { tag: '@full' }, async ({ lab, server }) => {
  const run = await lab.run('surprises --workers=1 --grep-invert hanging');
  const failed = run.tests.filter(({ status }) => status === 'unexpected').map(({ title }) => title);
  expect(failed.sort(), run.output).toEqual(['locale two', 'skip two', 'split three', 'split two']);
  for (const title of ['split two', 'split three']) expect(errorsOf(run, title)).toMatch(SPLIT);
  expect(errorsOf(run, 'locale two')).toMatch(
    /The group at line \d+ gives "locale two" a different locale than "locale one"/,
  );
  expect(errorsOf(run, 'skip two')).toContain('the test.skip(callback) of the group "not in Chromium"');
  expect(server.usernames('/note').sort()).toEqual([
    'deferred as the user',
    'late one',
    'late two',
    'locale one',
    'role one admin',
    'role two customer',
    'split one',
    'whole one',
    'whole three',
  ]);
});

test('a step that is run alone does the same, or is refused', { tag: '@full' }, async ({ lab, server }) => {
  const run = await lab.run(['surprises', '--workers=1', '-g', '(locale|role|late) two']);
  expect(errorsOf(run, 'locale two')).toMatch(/has to run "locale one" first, but the group at line \d+ sets locale/);
  expect(errorsOf(run, 'role two')).toContain('the group "as an admin" sets role');
  expect(server.usernames('/note')).toEqual(['late one', 'late two']);
});

for (const [type, byOption] of [
  ['module', false],
  ['commonjs', true],
]) {
  test(`whatever makes a spec load holds for a step that is run alone, in ${type}`, { tag: '@full' }, async () => {
    const overlay = write(scratchFolder('loading'), {
      'package.json': { type },
      // Playwright's transform refuses this name.
      'vendor/old.cjs': 'var package = 1; module.exports = package;',
      'preload.cjs': 'globalThis.fromNode = 1;',
    });
    cpSync(path.join(repository, 'dev/projects/loading'), overlay, { recursive: true });
    const cli = ['--require=./preload.cjs', path.join(repository, 'node_modules/@playwright/test/cli.js')];
    const args = ['test', `--output=${scratchFolder('output')}`, ...(byOption ? ['--tsconfig', 'aliases.json'] : [])];
    const env = { STATE_DIR: scratchFolder('state'), LOADING_TSCONFIG: byOption ? undefined : './aliases.json' };
    const result = await run(process.execPath, [...cli, ...args], { cwd: assemble('loading', overlay), env });
    expect(result).toEqual({ code: 0, output: expect.stringContaining('1 passed') });
  });
}

test('a deferred function that hangs is named, and the others run', { tag: '@full' }, async ({ lab, server }) => {
  const run = await lab.run('surprises -g hanging --timeout=3000');
  expect(errorsOf(run, 'defers a hang')).toContain(
    'A function that "defers a hang" passed to defer() did not finish in 3 s',
  );
  expect(server.usernames('/note')).toEqual(['after the hang']);
});

test('a group keeps the account that its beforeAll prepared', { tag: '@full' }, async ({ lab, server }) => {
  expectPassed(await lab.run('groups loose --workers=3', { ACCOUNTS: server.pool(2) }), 16);
  expect(server.overlaps()).toEqual([]);
  const before = (title) => server.works.find((work) => work.title === title).usedBefore;
  expect(before('1 test 2'), 'per-test').toEqual([]);
  expect(before('loose 2'), "a project's per-block").toEqual([]);
  expect(before('block 2'), 'a serial block').toEqual(['block 1']);
  for (const group of [2, 4]) {
    expect(before(`${group} test 3`), 'per-block').toEqual(
      ['prepared', 'test 1', 'test 2'].map((end) => `${group} ${end}`),
    );
  }
});
