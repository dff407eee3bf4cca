// How a scan ends when it is interrupted, or cannot run.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@playwright/test';
import { until } from '../harness/lab';
import { scratchFolder } from '../harness/processes';
import { write } from '../harness/scaffolding';
import { coupledProject, readScan, RESET, scan, startScan, summaryOf } from '../harness/scan';
import { isAlive } from '../harness/servers';

const leftovers = (root: string) => readdirSync(root).filter((name) => name.startsWith('.lanes'));
const currencies = (root: string) => readFileSync(path.join(root, 'requests.log'), 'utf8').match(/(?<=settings )\w+/g);

/** The last test to run keeps the writer held until the file `was-told` exists. */
async function whileHeld(ONLY: string) {
  const root = coupledProject('shop');
  writeFileSync(
    path.join(root, 'shop/e-waits.spec.ts'),
    `import { existsSync, writeFileSync } from 'node:fs';
    import { expect, test } from '@playwright/test';
    import { read } from '../shop';
    test('waits', async ({ request }) => {
      const isExperiment = test.info().config.projects.length > 1;
      if ((await read(request, 'price')).currency === 'USD' || !isExperiment) return;
      writeFileSync('is-held', '');
      await expect.poll(() => existsSync('was-told'), { timeout: 25_000 }).toBe(true);
      console.log('Nobody may be left to read this.');
    });`,
  );
  const running = startScan(root, RESET, { ONLY });
  await expect.poll(() => existsSync(path.join(root, 'is-held')), { timeout: 400_000 }).toBe(true);
  return { root, running };
}

test('after kill -9, a held test undoes its change and nothing is left', { tag: '@full' }, async () => {
  const { root, running } = await whileHeld('waits|the currency');
  running.kill('SIGKILL');
  await running;
  writeFileSync(path.join(root, 'was-told'), '');

  await expect.poll(() => currencies(root)?.slice(-2)).toEqual(['EUR', 'USD']);
  await expect.poll(() => leftovers(root)).toEqual([]);
});

test('a second Ctrl-C ends a --reset that hangs, with all that it has started', { tag: '@full' }, async () => {
  const root = coupledProject('shop');
  const running = startScan(root, ['--reset', 'sleep 600 & echo $! > pid; touch started; wait']);
  await until(() => existsSync(path.join(root, 'started')), 'the reset starts');
  const isResetting = () => isAlive({ pid: Number(readFileSync(path.join(root, 'pid'), 'utf8')) });
  // Node has no handlers as it exits, so a press after the reset's end could kill it.
  const pressing = setInterval(() => isResetting() && running.kill('SIGINT'), 200);
  const { code, output } = await running.finally(() => clearInterval(pressing));

  expect(code, output).toBe(2);
  await expect.poll(isResetting).toBe(false);
});

test('Ctrl-C lets a held test undo its change, and prints the findings so far', { tag: '@full' }, async () => {
  const { root, running } = await whileHeld('waits|the currency|coupon');
  running.kill('SIGINT');
  await until(() => running.output().includes('Stopping.'), 'the scan takes the signal');
  writeFileSync(path.join(root, 'was-told'), '');
  const { code, output } = await running;

  expect(code, output).toBe(2);
  expect(output).toMatch(
    /Interrupted\.\nThe scan is not complete\..*Found \d problems? so far.*needs: 1 test fails unless/s,
  );
  expect(summaryOf(readScan(root))).toEqual(['needs: applies the coupon ← creates a coupon']);
  expect(readScan(root).complete).toBe(false);
  expect(currencies(root)?.slice(-2)).toEqual(['EUR', 'USD']);
  expect(leftovers(root)).toEqual([]);
});

test('a scan whose output has no reader runs to its end', { tag: '@full' }, async () => {
  const root = coupledProject('shop');
  expect(await startScan(root, RESET, { ONLY: 'coupon' }, { isUnread: true })).toEqual({ code: 1, output: '' });
  expect(summaryOf(readScan(root))).toEqual(['needs: applies the coupon ← creates a coupon']);
  expect([readScan(root).complete, leftovers(root)]).toEqual([true, []]);
});

test('a mistaken command line exits with 2, and names the remedy', async () => {
  const root = coupledProject('shop');
  const mistakes = {
    '--rest=x': 'Usage: npx --no-install playwright-lanes scan',
    '--reset= ': '--reset takes the command',
    '--workers=1': 'of 2 or more',
    '--json=shop': 'Pass a file in a folder that exists',
    '--json=none/scan.json': 'Pass a file in a folder that exists',
    '--config=none.ts': 'There is no config at none.ts',
  };
  for (const [argument, remedy] of Object.entries(mistakes)) {
    expect(await scan(root, [argument])).toMatchObject({ code: 2, output: expect.stringContaining(remedy) });
  }
  const empty = write(scratchFolder('empty'), {
    'scan.json': { version: 1, findings: [], limits: [], complete: true },
  });
  expect(await scan(empty)).toMatchObject({ code: 2, output: expect.stringContaining('config'), complete: false });
});

test('--help prints on an old Playwright, and a scan says to upgrade it', async () => {
  const root = coupledProject('shop');
  write(root, { 'node_modules/playwright/package.json': { name: 'playwright', version: '1.40.0' } });
  expect(await scan(root, ['--help'])).toMatchObject({ code: 0, output: expect.stringContaining('--thorough') });
  expect(await scan(root)).toMatchObject({ code: 2, output: expect.stringContaining('but 1.40.0 is installed') });
  expect(leftovers(root)).toEqual([]);
});

test('a suite that cannot run exits with 2, and no error shows a secret', { tag: '@full' }, async () => {
  const root = coupledProject('shop');
  const failedReset = await scan(root, ['--reset', 'echo postgres://ana:Db-Secret@db; exit 3']);
  expect(failedReset).toMatchObject({ code: 2, output: expect.stringContaining('failed with exit code 3') });

  const spec = path.join(root, 'shop/e-broken.spec.ts');
  writeFileSync(spec, "import { test } from '@playwright/test'; test('is broken', () => { throw new Error(); });");
  const noPass = await scan(root, [], { ONLY: 'is broken' });
  expect(noPass).toMatchObject({ code: 2, output: expect.stringContaining('No test passed on one worker') });

  writeFileSync(spec, 'throw new Error(`No site for ${process.env.API_TOKEN} today.`);');
  const noLoad = await scan(root, [], { API_TOKEN: 'Api-Secret' });
  expect(noLoad).toMatchObject({ code: 2, output: expect.stringContaining('No site for *** today.') });

  writeFileSync(path.join(root, 'server.mjs'), 'process.exit(1);');
  const noServer = await scan(root);
  expect(noServer).toMatchObject({ code: 2, output: expect.stringContaining('config.webServer') });

  expect([failedReset, noLoad].map(({ output }) => output).join()).not.toContain('Secret');
  expect(leftovers(root)).toEqual([]);
});
