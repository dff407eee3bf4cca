import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from '@playwright/test';
import type { Attempt, Shard } from '../../lib/reporter/timeline/attempts';
import { renderPage } from '../../lib/reporter/timeline/page';
import { spanOf } from '../../lib/reporter/timeline/spans';
import { processorLoad } from '../../lib/state/processor';
import { engineFolder } from '../harness/engine';
import { repository, run, scratchFolder } from '../harness/processes';
import { test, verdictOf } from '../harness/timeline';

const REPORTER = 'playwright-lanes/reporter';
const HOSTILE = `</script><img src=x onerror="document.title='broken'"> & 'more' 1`;

test(
  'merged shards show each worker, account and failure, by pointer and by keyboard',
  { tag: '@full' },
  async ({ lab, viewer }) => {
    const folder = scratchFolder('merge');
    mkdirSync(path.join(folder, 'blobs'));
    // The shards do not have the reporter: the data must travel without it.
    for (const shard of [1, 2]) {
      const PLAYWRIGHT_BLOB_OUTPUT_FILE = path.join(folder, `${shard}/report.zip`);
      const args = `-c timeline.config.ts --workers=1 --shard=${shard}/2 --reporter=list,blob`;
      const { output, tests } = await lab.run(args, { LAB_PLANT: 'mishaps', PLAYWRIGHT_BLOB_OUTPUT_FILE });
      expect(output).not.toContain('_lanes');
      const passed = tests.find(({ status }) => status === 'expected');
      expect(passed.annotations.map(({ type }) => type)).toEqual(['worker', 'user']);
      renameSync(PLAYWRIGHT_BLOB_OUTPUT_FILE, path.join(folder, `blobs/${shard}.zip`));
    }
    const cli = path.join(repository, 'node_modules/@playwright/test/cli.js');
    const merged = await run(process.execPath, [cli, 'merge-reports', `--reporter=html,${REPORTER}`, 'blobs'], {
      cwd: folder,
      env: { PLAYWRIGHT_HTML_OUTPUT_DIR: 'playwright-report' },
    });
    expect(merged.code, merged.output).toBe(0);

    const requests = [];
    viewer.on('request', (request) => requests.push(request.url()));
    const url = pathToFileURL(path.join(folder, 'test-results/timeline.html')).href;
    await viewer.goto(url);
    await expect(viewer.getByRole('heading', { level: 1 })).toContainText('The slowest of 2 shards took');
    await expect(viewer.locator('#workers .rows .name')).toHaveText(['shard 1, worker 0', 'shard 2, worker 0']);
    await expect(viewer.locator('#accounts .rows .name')).toHaveText([/^w0x.*\(customer\)/, /^w1x.*\(customer\)/]);
    await expect(viewer.locator('#workers .sign-in')).toHaveCount(2);
    const tip = viewer.getByRole('tooltip');
    await viewer.getByRole('slider').focus();
    for (const [key, text] of [
      ['Tab', HOSTILE],
      ['ArrowRight', /(Sign-in|createUser) of w0x/],
      ['f', /fails\sfailed/],
      ['ArrowDown', /crashes\sfailed/],
      ['Tab', 'Sign-in of w0x'],
      ['End', /fails\sfailed, .* shard 1, worker 0/],
    ] as const) {
      await viewer.keyboard.press(key);
      await expect(tip).toContainText(text);
    }
    await viewer
      .locator('#workers .passed')
      .last()
      .hover({ position: { x: 1, y: 1 } });
    await expect(tip).toContainText('last 1');
    await expect(viewer.locator('img')).toHaveCount(0);
    expect(requests).toEqual([url]);

    await viewer.goto(pathToFileURL(path.join(folder, 'playwright-report/index.html')).href);
    await viewer.getByRole('link', { name: 'last 1' }).first().click();
    await expect(viewer.getByText('Test Steps')).toBeVisible();
    await expect(viewer.getByText('_lanes')).toHaveCount(0);
  },
);

test('--list writes no timeline', { tag: '@full' }, async ({ lab }) => {
  const { output, outputDir } = await lab.run(`plain --list --reporter=list,${REPORTER}`);
  expect(output).toContain('Total: 12 tests');
  expect(output).not.toContain('[lanes]');
  expect(existsSync(path.join(outputDir, 'timeline.html'))).toBe(false);
});

test("only the reporter loads the page's code", () => {
  const dist = path.join(engineFolder, 'dist');
  const holding = (text) =>
    readdirSync(dist).filter(
      (name) => name.endsWith('.cjs') && readFileSync(path.join(dist, name), 'utf8').includes(text),
    );
  expect(holding('<!doctype html>')).toEqual(['timeline.cjs']);
  expect(holding('./timeline.cjs')).toEqual(['reporter.cjs']);
});

const project = { name: 'parallel', workers: Infinity };

function attempt(worker: number, start: number, end: number, more: Partial<Attempt> = {}): Attempt {
  const title = more.title ?? `test at ${start}`;
  const empty = { locks: [], waits: [], signIns: [], slowHooks: [], serverWaits: [], accounts: [] };
  return {
    title,
    outcome: 'passed',
    retry: 0,
    worker,
    process: worker,
    start,
    end,
    project,
    block: { kind: 'test', title },
    ...empty,
    ...more,
  };
}

const shard = (workers: number, attempts: Attempt[], name = ''): Shard => ({
  name,
  workers,
  attempts,
  ...spanOf(attempts),
});

/** Tests of one second each, one after another. */
const chain = (worker: number, length: number, more: Partial<Attempt> = {}, from = 0) =>
  Array.from({ length }, (_, index) => attempt(worker, (from + index) * 1000, (from + index + 1) * 1000, more));

const verdict = (...shards: Shard[]) => verdictOf(renderPage(shards));

test('the verdict gives the ideal time, and the cause of each kind of delay', () => {
  const even = verdict(shard(2, [...chain(0, 20), ...chain(1, 20)]));
  expect(even).toContain('The run took 20 s, which is 0.00 s more than the ideal time of 20 s');
  expect(even).toContain('close to the ideal time');

  const waiting = (what: string, key: string, choices: number, first: Partial<Attempt> = {}) => {
    const waits = [{ kind: 'wait' as const, what, key, choices, start: 0, end: 41_000 }];
    return verdict(shard(2, [...chain(0, 60, first), attempt(1, 0, 60_000, { ...first, waits })]));
  };
  const admin = { accounts: [{ username: 'a', role: 'admin', isPooled: true, start: 0, end: 1 }] };
  const onlyAdmins = waiting('an account of role "admin"', 'account:a', 1, admin);
  expect(onlyAdmins).toContain('The run took 60 s, which is 21 s more than the ideal time of 40 s');
  expect(onlyAdmins).toContain('41 s of 60 s was spent waiting for the one admin account');
  expect(onlyAdmins, 'there is no other test for a worker to run').not.toContain('lock');
  expect(waiting('an account of role "admin"', 'account:a', 3)).toContain('a project with workers: 3');
  expect(waiting('the lock "x"', 'lock:x', 1)).toContain('Another shard or run held it');
  expect(waiting('its turn', 'lock:-sign-in-', 1)).toContain('Lower signInGapMs');

  const late = (more: Partial<Attempt>) =>
    verdict(shard(2, [...chain(0, 10), ...chain(1, 10), ...chain(0, 10, more, 10)]));
  expect(late({ project: { name: 'serial', workers: 1 } })).toContain('list it first in the config');
  expect(late({ locks: ['-exclusive-'] })).toContain('while no other test could run');
  expect(late({ block: { kind: 'file', title: 'a.spec.ts' } })).toContain(
    '10 s of 20 s was spent in the tests of one file',
  );
  // More serial workers would not help one block.
  const block = late({
    project: { name: 'serial', workers: 1 },
    locks: ['x'],
    block: { kind: 'serial', title: '<b>' },
  });
  expect(block).toContain('one serial block, on one worker: <b>');
  expect(block).not.toMatch(/limited to|the lock/);
  expect(verdict(shard(1, chain(0, 20), 'shard 1'), shard(1, chain(0, 4), 'shard 2'))).toContain(
    'The shards were uneven: shard 1 took 20 s, and the fastest took 4.0 s',
  );
});

test('the verdict tells restarts, hooks and the processor from test time', () => {
  const restarted = (outcome: Attempt['outcome'], times = [0, 3, 6]) =>
    times.map((at) => attempt(0, at * 1000, at * 1000 + 1000, { outcome, process: at }));
  expect(verdict(shard(1, restarted('failed')))).toContain('restarted 2 times after a failure, which took 4.0 s');
  expect(verdict(shard(1, restarted('passed')))).toContain('restarted 2 times for tests with other worker fixtures');
  expect(verdict(shard(1, restarted('failed', [0, 2, 60]))), 'an idle worker').not.toContain('took 59 s in all');

  const call = (username: string) => ({ kind: 'hook' as const, hook: 'createUser', username, start: 0, end: 9000 });
  const hooks = verdict(shard(2, [attempt(0, 0, 10_000, { slowHooks: [call('a'), call('b')] })]));
  expect(hooks).toContain("Tests waited 9.0 s in all for the adapter's hooks: createUser (2 calls of 9.0 s)");
  expect(hooks).toContain('more than the ideal time of 0.5 s');
  expect(hooks).not.toContain('Split it');

  const even = shard(2, [...chain(0, 20), ...chain(1, 20)]);
  expect(verdict({ ...even, load: 0.4 })).toContain('The processor was 40% busy, so add workers');
  expect(verdict({ ...even, load: 0.95 })).not.toContain('add workers');
  expect(verdict(shard(2, [...chain(0, 1), ...chain(1, 1)])), 'no test is left for one').not.toContain('add workers');
  const inContainer = [0, 1].map((time) => ({
    at: time * 2000,
    counters: [
      [time * 10, time * 100],
      [time * 19, time * 20],
    ],
  }));
  expect(processorLoad(inContainer)).toBe(0.95);
});

test('the verdict never says both to add a lock and to remove one', () => {
  const accounts = [{ username: 'a', role: 'admin', isPooled: true, start: 0, end: 1 }];
  const what = 'an account of role "admin" with plan "pro"';
  const waits = [{ kind: 'wait' as const, what, key: 'account:a', choices: 1, start: 0, end: 20_000 }];
  const withTail = (tail: Partial<Attempt>) =>
    verdict(shard(2, [...chain(0, 21), attempt(1, 0, 21_000, { accounts, waits }), ...chain(0, 20, tail, 21)]));

  const unrelated = withTail({ locks: ['reports'] });
  expect(unrelated).toContain('waiting for the one admin account with plan "pro"');
  expect(unrelated).toContain('remove the lock');
  expect(unrelated).not.toContain('add { lock');

  // Some of the role's tests have the lock that the timeline advised.
  const advised = withTail({ locks: ['admin'], accounts });
  expect(advised).toContain('add { lock: "admin" }');
  expect(advised).toContain('Until then keep the lock');
  expect(advised).not.toContain('remove the lock');
});

test('2,000 tests on 32 workers are readable, in light and in dark', { tag: '@full' }, async ({ viewer }, testInfo) => {
  const free = Array<number>(32).fill(0);
  const attempts = Array.from({ length: 2000 }, (_, index) => {
    const worker = free.indexOf(Math.min(...free));
    const start = free[worker];
    const waited = index % 23 === 5 ? 12_000 : 0;
    const end = (free[worker] += waited + 1000 + ((index * 7919) % 5000));
    const username = waited ? `admin${index % 3}` : index % 10 === 0 ? `fresh${index}` : `user${worker}`;
    const what = 'an account of role "admin"';
    return attempt(worker, start, end, {
      title: index === 0 ? HOSTILE : `test ${index}`,
      outcome: index % 200 === 99 ? 'failed' : 'passed',
      waits: waited ? [{ kind: 'wait', what, key: 'account:admin0', choices: 3, start, end: start + waited }] : [],
      signIns: index < 32 ? [{ kind: 'sign-in', username, failed: false, start, end: start + 600 }] : [],
      accounts: [{ username, role: waited ? 'admin' : '<img>', isPooled: waited > 0, start: start + waited, end }],
    });
  });
  const file = path.join(scratchFolder('timeline'), 'timeline.html');
  writeFileSync(file, renderPage([shard(32, attempts)]));
  await viewer.goto(pathToFileURL(file).href);

  await expect(viewer.locator('#workers .passed, #workers .failed')).toHaveCount(2000);
  await expect(viewer.locator('img')).toHaveCount(0);
  await expect(viewer.getByRole('group', { name: 'worker 31' })).toBeInViewport({ ratio: 1 });
  await expect(viewer.locator('#accounts .rows .row:visible')).toHaveCount(48);
  const bar = viewer.locator('#workers .passed').first();
  await bar.focus();
  await expect(viewer.getByRole('tooltip')).toContainText(HOSTILE);
  for (const [colorScheme, background] of [
    ['light', 'rgb(255, 255, 255)'],
    ['dark', 'rgb(13, 17, 23)'],
  ] as const) {
    await viewer.emulateMedia({ colorScheme });
    await expect(viewer.locator('body')).toHaveCSS('background-color', background);
    await viewer.screenshot({ path: testInfo.outputPath(`${colorScheme}.png`), fullPage: true });
  }
  const { width } = await bar.boundingBox();
  await viewer.getByRole('slider').fill('3');
  expect((await bar.boundingBox()).width / width).toBeCloseTo(8, 0);
});
