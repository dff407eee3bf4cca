// Each test plants a bottleneck, reads the advice, and follows it. The tests of a fixed suite wait for each other at
// the server, so it passes only if both workers are busy.
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from '@playwright/test';
import { expectPassed, type Lab, test } from '../harness/lab';
import { verdictIn } from '../harness/timeline';

test.describe('advice', { tag: '@full' }, () => {
  async function plant(lab: Lab, LAB_PLANT: string, tests: number, env = {}) {
    const args = '-c timeline.config.ts --workers=2 --reporter=list,playwright-lanes/reporter';
    const run = await lab.run(args, { LAB_PLANT, ...env });
    expectPassed(run, tests);
    return { ...run, verdict: verdictIn(path.join(run.outputDir, 'timeline.html')) };
  }

  test('a scarce role is named, and with a lock its tests no longer hold workers', async ({ lab, server }) => {
    const ACCOUNTS = server.pool(2, 1);
    const before = await plant(lab, 'role', 6, { ACCOUNTS });
    expect(before.verdict).toMatch(/[\d.]+ s of [\d.]+ s was spent waiting for the one admin account/);
    expect(before.verdict).toContain('add { lock: "admin" } to the tests that use it');
    expect(before.output).toMatch(/^\[lanes\] Workers waited [\d.]+ s for an account of role "admin"\.$/m);
    server.works.length = 0;

    const after = await plant(lab, 'role', 6, { ACCOUNTS, LAB_FIXED: '1' });
    expect(after.verdict).not.toContain('waiting');
    // The lock itself may take a moment to pass on, since its holder keeps it until no afterAll hook can follow.
    expect(after.output).not.toMatch(/waited.*for an account/);
    // The second worker passed over the admin tests.
    const firstOfEach = [0, 1].map((index) => server.works.find(({ worker }) => worker === index)?.title);
    expect(firstOfEach).toEqual(['admin 1', 'customer 1']);
  });

  test('a lock is named, and splitting it lets its tests overlap', async ({ lab, server }) => {
    const before = await plant(lab, 'lock', 4);
    expect(before.verdict).toContain('4 tests with the lock "reports", which ran one at a time');
    expect(before.verdict).toContain('Use a separate lock for each shared resource');
    expect(server.overlaps(() => true)).toEqual([]);

    await plant(lab, 'lock', 4, { LAB_FIXED: '1' });
    expect(server.overlaps(() => true)).not.toEqual([]);
  });

  test('the serial project is named, and no longer with SERIAL_WORKERS', async ({ lab, server }) => {
    const before = await plant(lab, 'serial project', 4);
    expect(before.verdict).toContain('was spent in the project "serial", which is limited to 1 worker');
    expect(before.verdict).toContain('Raise SERIAL_WORKERS');
    expect(before.verdict).not.toContain('one file');

    const after = await plant(lab, 'serial project', 4, { SERIAL_WORKERS: '2', LAB_FIXED: '1' });
    expect(after.verdict).not.toContain('the project "serial"');
    expect(server.overlaps(() => true)).not.toEqual([]);
  });

  test('a slow hook, restarted workers and a busy processor are each named', async ({ lab, server }) => {
    const verdictFor = async (LAB_PLANT: string) => {
      const args = '-c timeline.config.ts --workers=1 --reporter=list,playwright-lanes/reporter';
      return verdictIn(path.join((await lab.run(args, { LAB_PLANT })).outputDir, 'timeline.html'));
    };
    server.interfere = (route) => (route === '/reset' ? sleep(700) : undefined);
    expect(await verdictFor('hook')).toMatch(
      /the adapter's hooks: resetUser \(4 calls of .*Make resetUser one request/,
    );
    expect(await verdictFor('failures')).toContain('Workers were restarted 2 times after a failure');
    const busy = await verdictFor('processor');
    expect(busy).toContain('% busy, so more workers would gain little');
    expect(busy).not.toContain('add workers');
  });

  test('one long block is named, and splitting it lets its halves overlap', async ({ lab, server }) => {
    const before = await plant(lab, 'block', 4);
    expect(before.verdict).toContain('one serial block, on one worker: parallel › planted.spec.ts › checkout.');
    expect(before.verdict).toContain('Split it into shorter blocks');

    await plant(lab, 'block', 4, { LAB_FIXED: '1' });
    expect(server.overlaps(() => true)).not.toEqual([]);
  });
});
