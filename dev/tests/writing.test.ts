// A command changes all of its files or none, and what it replaces can be brought back.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { applyAllOrNone } from '../../lib/commands/editing/all-or-none';
import { changeProject } from '../../lib/commands/editing/change-project';
import { readText } from '../../lib/commands/editing/project-files';
import { commitAll } from '../harness/conversion';
import { scaffolder } from '../harness/engine';
import { repository, run } from '../harness/processes';
import { read, scaffold, snapshot, test, write } from '../harness/scaffolding';

const SPEC = 'tests/people.spec.js';

function suiteIn(folder, files = {}) {
  fs.cpSync(path.join(repository, 'dev/projects/one-account'), folder, { recursive: true });
  return write(folder, { 'package.json': { devDependencies: { '@playwright/test': '^1.66.1' } }, ...files });
}

test('a write that fails midway changes nothing, and the command works afterwards', async ({ outside }) => {
  const cases = {
    convert: (folder) => {
      fs.appendFileSync(path.join(suiteIn(folder), SPEC), `// ${'x'.repeat(100_000)}\n`);
      commitAll(folder);
      return ['--convert', '--from', '1.0.0'];
    },
    create: (folder) => (fs.mkdirSync(folder), []),
    upgrade: (folder) => {
      write(folder, { 'package.json': { devDependencies: { 'playwright-lanes': '0.2.0' } } });
      commitAll(folder);
      return ['--upgrade'];
    },
  };
  for (const [name, arrange] of Object.entries(cases)) {
    const cwd = path.join(outside, name);
    const args = arrange(cwd);
    const [before, entries] = [snapshot(cwd), fs.readdirSync(cwd)];
    // No file may grow beyond 40 KB.
    const limited = ['-c', 'ulimit -f 80; exec "$@"', 'sh', process.execPath, scaffolder, '.', ...args];
    const { code, output } = await run('sh', limited, { cwd, env: { NODE_OPTIONS: '' } });
    expect(output).toMatch(/^Nothing was written\. \S+ could not be changed: EFBIG.*\nCheck that the disk has room/);
    expect([code, snapshot(cwd), fs.readdirSync(cwd)]).toEqual([1, before, entries]);
    expect((await scaffold(cwd, '.', ...args)).code).toBe(0);
  }
});

test('a read-only spec stops a conversion before it begins', async ({ outside }) => {
  commitAll(suiteIn(outside));
  const before = snapshot(outside);
  fs.chmodSync(path.join(outside, SPEC), 0o444);
  const { code, output } = await scaffold(outside, '.', '--convert');
  expect(output).toContain(`Nothing was written.\n  ${SPEC} is read-only. Make it writable.`);
  expect([code, snapshot(outside)]).toEqual([1, before]);
});

test('Ctrl-C during a conversion lets it finish, and print its steps', async ({ outside }) => {
  const prettier = `exports.resolveConfig = () => {
    process.kill(process.pid, 'SIGINT');
    return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
  };
  exports.format = (text) => text;`;
  commitAll(suiteIn(outside, { 'node_modules/prettier/index.js': prettier }));
  const { code, output } = await scaffold(outside, '.', '--convert');
  expect(output).toMatch(/Finishing the change first.*Converted.*Next:/s);
  expect(code).toBe(0);
});

test('work that Git was told to overlook is copied before it is changed', async ({ outside }) => {
  commitAll(suiteIn(outside));
  execFileSync('git', ['update-index', '--assume-unchanged', 'tests/auth.setup.js'], { cwd: outside });
  fs.appendFileSync(path.join(outside, 'tests/auth.setup.js'), '// Mine.\n');
  const mine = read(outside, 'tests/auth.setup.js');
  const { output } = await scaffold(outside, '.', '--convert');
  const copy = /have been copied to (.*)/.exec(output)[1];
  expect(snapshot(copy)).toEqual({ 'tests/auth.setup.js': mine });
  fs.rmSync(copy, { recursive: true });
});

test('a file that has changed since it was read, or that was never read, is not replaced', async ({ outside }) => {
  write(outside, { edited: 'old', unread: 'theirs', fine: 'old' });
  fs.writeFileSync(path.join(outside, 'latin'), 'café', 'latin1');
  fs.linkSync(path.join(outside, 'fine'), path.join(outside, 'twin'));
  fs.symlinkSync('nowhere', path.join(outside, 'dangling'));
  for (const name of ['edited', 'fine', 'latin']) readText(outside, name);
  write(outside, { edited: 'theirs' });
  const names = ['fine', 'edited', 'unread', 'latin', 'dangling', 'twin'];
  await expect(changeProject(outside, { write: names.map((name) => [name, 'new']) })).rejects.toThrow(
    /^Nothing was written.\n +edited changed while.*\n +unread changed while.*\n +latin is not UTF-8.*\n +dangling is in the way.*\n +twin is the same file as fine/,
  );
  expect(names.slice(0, 3).map((name) => read(outside, name))).toEqual(['old', 'theirs', 'theirs']);
});

test('modes, symbolic links and hard links are kept', ({ outside }) => {
  const at = (name) => path.join(outside, name);
  write(outside, { script: 'old', target: 'old', twin: 'a longer old text' });
  fs.chmodSync(at('script'), 0o775);
  fs.symlinkSync('target', at('link'));
  fs.linkSync(at('twin'), at('hard'));
  applyAllOrNone(outside, new Map(['script', 'link', 'hard'].map((name) => [name, 'né'])));
  expect(['script', 'target', 'twin'].map((name) => read(outside, name))).toEqual(['né', 'né', 'né']);
  expect([fs.statSync(at('script')).mode & 0o777, fs.readlinkSync(at('link'))]).toEqual([0o775, 'target']);
  expect(fs.readdirSync(outside).sort()).toEqual(['hard', 'link', 'script', 'target', 'twin']);
});

test('if the last file cannot take its place, the others are put back', ({ outside }) => {
  const before = snapshot(write(outside, { changed: 'old', 'folder/deleted': 'old' }));
  // Making the folder for one file blocks the place of the last.
  const changes = { changed: 'new', 'folder/deleted': undefined, added: 'new', last: 'new', 'last/inner': 'new' };
  expect(() => applyAllOrNone(outside, new Map(Object.entries(changes)))).toThrow(
    /^Nothing was written. last could not/,
  );
  expect([snapshot(outside), fs.readdirSync(outside)]).toEqual([before, ['changed', 'folder']]);
});
