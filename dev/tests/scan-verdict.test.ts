// Suites that fail in parallel in ways that are easy to miss. The scan clears none of them.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect, test } from '@playwright/test';
import { engineCommand } from '../harness/engine';
import { until } from '../harness/lab';
import { repository, run } from '../harness/processes';
import { freePort } from '../harness/redis';
import { write } from '../harness/scaffolding';
import { coupledProject, paste, readScan, RESET, scan, startScan } from '../harness/scan';

const read = (...parts: string[]) => readFileSync(path.join(...parts), 'utf8');
const full = { tag: '@full' };

test('a suite that restores its data is told to use servers after two runs', async () => {
  const { code, output, findings } = await scan(coupledProject('wiped'), ['--fix']);

  expect(output).toMatch(/First answer\. \d tests? passed on one worker, and failed on 4 workers.*:\n {2}wiped\//);
  expect(output).toMatch(/Remedy: a server for each worker.*reset the data with POST \/api\/wiped\/db\/restore/);
  expect(output).not.toMatch(/Run 3|no problem/);
  expect(findings[0]).toMatchObject({ kind: 'unexplained', others: [], error: expect.stringContaining('toEqual') });
  expect(code).toBe(1);
});

test('the first answer does not wait for a parallel run that hangs', full, async () => {
  const root = coupledProject('limited');
  write(root, {
    'limited/slow.spec.ts': `import { existsSync } from 'node:fs';
      import { expect, test } from '@playwright/test';
      test('fails', () => expect(test.info().config.workers).toBe(1));
      test('waits', () => expect.poll(() => test.info().config.workers === 1 || existsSync('go'), { timeout: 25_000 }).toBe(true));`,
  });
  const running = run(process.execPath, [engineCommand, 'scan', 'slow'], { cwd: root });
  await expect.poll(() => running.output()).toMatch(/First answer\..* on 4 workers so far/);
  writeFileSync(path.join(root, 'go'), '');
  const { code, output } = await running;

  expect(output).toMatch(
    /Found 1 problem in 2 tests.*unexplained: 1 test.*› fails\n +When run on 4 workers: Error: expect/s,
  );
  expect(code).toBe(1);
});

test('a failure in the last run of --fix is a finding', full, async () => {
  const root = coupledProject('limited');
  write(root, {
    'limited/late.spec.ts': `import { appendFileSync, readFileSync } from 'node:fs';
      import { expect, test } from '@playwright/test';
      test('passes twice', () => (appendFileSync('runs', '.'), expect(readFileSync('runs').length).toBeLessThan(3)));`,
  });
  const { code, output, summary } = await scan(root, ['late', '--fix']);

  expect({ code, summary }, output).toEqual({ code: 1, summary: ['unexplained: passes twice'] });
  expect(output).toContain('The suite failed in parallel');
});

test(
  'a suite is not cleared after an error outside its tests, with one order only, or with test.only',
  full,
  async () => {
    const root = coupledProject('limited');
    const start = "import { test } from '@playwright/test';";
    write(root, {
      'limited/single.spec.ts': `${start} test.describe.configure({ mode: 'default' }); test('a', () => {}); test('b', () => {});`,
      'limited/focused.spec.ts': `${start} test.only('a', () => {}); test('b', () => {});`,
      'limited/untidy.spec.ts': `${start} test.extend({ db: [async ({}, use) => { await use(); throw new Error('Still open.'); },
      { scope: 'worker', auto: true }] })('a', () => {});`,
    });
    const reasons = { single: '--fully-parallel', focused: '.only', untidy: 'outside its tests: Error: Still open.' };
    for (const [file, reason] of Object.entries(reasons)) {
      const { code, output } = await scan(root, [file]);
      expect(output).toContain(reason);
      expect(output).not.toContain('no problem');
      expect(code).toBe(2);
    }
  },
);

test('tests that Playwright keeps behind others, for their beforeAll, are reversed too', full, async () => {
  const root = coupledProject('limited');
  write(root, {
    'limited/behind.spec.ts': `import { expect, test } from '@playwright/test';
      import { api, read } from '../shop';
      test('greets', async ({ request }) => expect((await read(request, 'greeting')).text).toBe('Hello'));
      test.describe('later', () => {
        test.beforeAll(() => {});
        test('translates', ({ request }) => request.put(api('locale'), { data: { language: 'de' } }));
      });`,
    'limited/another.spec.ts': "import { test } from '@playwright/test'; test('runs last in reverse', () => {});",
  });
  const { output, summary } = await scan(root, ['behind', 'another', ...RESET]);
  expect(output).toMatch(/in reverse order, each on a new worker: 1 passed, 1 failed/);
  expect(summary, output).toEqual(['broken-by: greets ← translates']);
});

// What the scan then concludes from these failures is in scan-decisions.test.ts.
test('a page is held where it listens, so a pushed notice fails it, and the listeners are named', full, async () => {
  const root = coupledProject('pushed');
  const running = startScan(root);
  await until(() => /^Run \d+, holding.*\(.*\)$/m.test(running.output()), 'the first experiment', 240_000);
  running.kill('SIGINT');
  const { output } = await running;

  expect(output).toMatch(/^Run \d+, holding 2 tests beside 1 more: 1 passed, 2 failed/m);
  const { findings, limits } = readScan(root);
  expect(findings.map(({ test }) => test.title).sort()).toEqual(['listens to a socket', 'listens to events']);
  for (const finding of findings) expect(finding).toHaveProperty('error', expect.stringContaining('toHaveText'));
  expect(limits.find(({ text }) => text.includes('server-sent events'))?.tests).toHaveLength(2);
});

test(
  'a test that skips itself in another order needs a test, and one that always does is not cleared',
  full,
  async () => {
    const root = coupledProject('skips');
    const whole = await scan(root, RESET);
    expect(whole.summary, whole.output).toEqual(['needs: opens the first item ← fills the list']);
    expect(whole.output).toMatch(/Found 1 problem.*\nNot run: these are skipped:\n.*is not written yet/);

    const { code, output } = await scan(root, ['b-reads']);
    expect(output).toMatch(/Found nothing in 2 tests.*cannot clear.*\n.*skipped themselves.*\n.*opens the first item/);
    expect(code).toBe(2);

    // A finding does not make up for the test that never ran.
    write(root, {
      'skips/b-reads-too.spec.ts': "import { test } from '@playwright/test'; test('fails', () => { throw 1; });",
    });
    expect(await scan(root, ['b-reads'])).toMatchObject({ code: 1, summary: ['failing: fails'], complete: false });
  },
);

test('a rate limit is named, and nothing else is blamed', full, async () => {
  const { code, output, findings } = await scan(coupledProject('limited'), [], { MOST_SIGN_INS: '2' });

  expect(output).toMatch(/Remedy: .*answered POST \/api\/limited\/login with 429/);
  expect(output).not.toMatch(/earlier runs left|Hunter-Two/);
  expect(findings, output).toMatchObject(Array(2).fill({ kind: 'unexplained', error: expect.stringContaining('429') }));
  expect(code).toBe(2);
});

test('a change that the server undoes by itself is found among the tests that overlapped', full, async () => {
  const root = coupledProject('recess');
  const [{ output, summary, findings }, culprit] = await Promise.all([
    scan(root),
    run(process.execPath, [engineCommand, 'culprit', 'recess.spec.ts:11'], { cwd: coupledProject('recess') }),
  ]);

  expect(summary, output).toEqual(['clash: takes an order ← closes for a while']);
  expect((await paste(root, findings[0].command)).output).toMatch(/1 failed\n.* takes an order/);
  expect(culprit.output).toMatch(/fails at the same time as:\n.*closes for a while/);
});

test('every test that shares beforeAll and afterAll gets the lock', full, async () => {
  const root = coupledProject('flagged');
  const { output } = await scan(root, ['--fix']);

  expect(read(root, 'flagged/flagged.spec.ts').match(/lock:/g), output).toHaveLength(2);
  expect(output).toMatch(/These locks leave little to run in parallel[^]*The suite passed in parallel/);
});

test('a project that another one depends on is scanned, also by its name', full, async () => {
  const root = coupledProject('phases');
  // The command that shows the failure has to survive any name of the config.
  const config = "phases/it's $(touch expanded).config.ts";
  cpSync(path.join(root, 'phases/playwright.config.ts'), path.join(root, config));
  const { output, summary, findings } = await scan(root, [`--config=${config}`]);
  expect(summary, output).toEqual(['clash: shows dollars ← switches the currency']);
  expect((await paste(root, findings[0].command)).output).toMatch(/1 failed\n.* shows dollars/);
  expect(existsSync(path.join(root, 'expanded'))).toBe(false);
  const named = await scan(root, ['--config=phases', '--project=shop'], { ONLY: 'starts|dollars' });
  expect(named.output).toMatch(/^Found .* in 1 test,/m);
  // Playwright runs "shop" whole, so its clash could happen here too.
  const filtered = await scan(root, ['--config=phases', 'last.spec'], { ONLY: '^(?!.*the currency)' });
  expect(filtered.output).toMatch(/Found no problem in 2 tests.*\nNot reordered.*\n.*shop.spec/);
});

test('a set-up that fails midway is named with its error, and so are the earlier failures', full, async () => {
  const { code, output, summary } = await scan(coupledProject('phases'), ['--config=phases'], { MOST_STARTS: '2' });

  expect(summary, output).toEqual(['unexplained: shows dollars', 'unexplained: starts']);
  expect(output).toContain('No licence is left at http://shop/licences***');
  expect(output).toMatch(/Not run every time.*\n.*reads help/);
  expect(code).toBe(2);
});

test("only `playwright` is needed, a project's server starts as usual, and no reply is too large", full, async () => {
  const root = mkdtempSync(path.join(tmpdir(), 'scan-plain-'));
  try {
    cpSync(coupledProject('plain'), root, { recursive: true });
    mkdirSync(path.join(root, 'node_modules'));
    for (const name of ['playwright', 'playwright-core']) {
      cpSync(path.join(repository, 'node_modules', name), path.join(root, 'node_modules', name), { recursive: true });
    }
    writeFileSync(path.join(root, 'plain/playwright.config.cjs'), 'throw new Error("Playwright prefers the other.");');
    const SHOP_PORT = String(await freePort());
    for (const WITH_SET_UP of [undefined, 'yes']) {
      const env = { SHOP_PORT, SHOP_URL: `http://127.0.0.1:${SHOP_PORT}`, WITH_SET_UP };
      const { code, output } = await scan(root, ['--config=plain', ...RESET], env);
      expect(output).toContain(`Scanning http://localhost:${SHOP_PORT}`);
      expect(code, output).toBe(0);
    }
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
});

test('with a server for each worker only order is left, and needs no --reset', full, async () => {
  const root = coupledProject('shop');
  cpSync(path.join(repository, 'dev/projects/coupled/own-data'), path.join(root, 'own-data'), { recursive: true });
  const env = { ONLY: 'dollars|the currency|coupon|greets|translates', STATE_DIR: path.join(root, 'state') };
  const { output, summary } = await scan(root, ['--config=own-data'], env);

  expect(summary, output).toEqual([
    'broken-by: greets in English ← translates the shop',
    'needs: applies the coupon ← creates a coupon',
  ]);
  expect(output).not.toMatch(/--reset|holding/);
  expect(read(root, 'own-data/builds.log')).toBe('built\n');
});
