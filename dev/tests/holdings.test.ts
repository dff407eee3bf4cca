// The lifecycle and the state machine of a worker, in process. Tests from outside show that Playwright behaves as the
// simulation does.
import { expect, test } from '@playwright/test';
import fc from 'fast-check';
import { Holdings, IDLE_LIMIT_MS } from '../../lib/accounts/holdings';
import { LifecycleChecks } from '../../lib/playwright/lifecycle';
import { runJob, type Suite, USES } from './holdings/simulated-suite';
import { simulatedTestInfo, SimulatedWorker, USUAL_OPTIONS } from './holdings/simulated-worker';

const SECOND_OF_POLLS = 11;

const oneTest = fc.record({
  uses: fc.constantFrom(...USES, 'user', 'user'),
  locks: fc.constantFrom([], [], ['a'], ['b', 'a'], ['-exclusive-']),
  outcome: fc.constantFrom(...Array(24).fill('passes'), ...Array(8).fill('is skipped'), 'fails'),
  polls: fc.constantFrom(0, 0, 0, 1, 2, 3),
});
const suiteOf = (depth: number): fc.Arbitrary<Suite> =>
  fc.record({
    kind: fc.constantFrom('plain', 'plain', 'serial', 'workflow'),
    options: fc.record(
      {
        role: fc.constantFrom('customer', 'admin'),
        freshUser: fc.constantFrom(false, false, true),
        resetUser: fc.constantFrom('per-test', 'per-block', 'never'),
      },
      { requiredKeys: [] },
    ),
    beforeAll: fc.option(fc.constantFrom(...USES), { nil: undefined, freq: 2 }),
    afterAll: fc.option(fc.constantFrom(...USES), { nil: undefined, freq: 2 }),
    entries: fc.array(depth === 0 ? oneTest : fc.oneof(oneTest, suiteOf(depth - 1)), { minLength: 1, maxLength: 3 }),
  });
const jobs = fc.array(fc.record({ suite: suiteOf(2), isIdleAfter: fc.boolean() }), { minLength: 1, maxLength: 3 });

for (const concurrentHooks of [false, true]) {
  test(`in any suite, accounts are leased while used, returned when idle, and deleted (concurrentHooks: ${concurrentHooks})`, async () => {
    const property = fc.asyncProperty(jobs, async (given) => {
      const worker = new SimulatedWorker({ concurrentHooks });
      for (const { suite, isIdleAfter } of given) {
        // Playwright stops a worker after a failure.
        if (!(await runJob(worker, suite))) break;
        if (!isIdleAfter) continue;
        await worker.poll(SECOND_OF_POLLS);
        expect(worker.claim.holds).toEqual(worker.workerUser ? [worker.workerUser] : []);
      }
      await worker.state.close();
      expect([...worker.existing]).toEqual([]);
    });
    await fc.assert(property, { seed: 1, numRuns: concurrentHooks ? 150 : 1000 });
  });
}

/** Runs one test or hook that asks for `user`, and answers its name. */
async function userOf(worker: SimulatedWorker, info, options = {}): Promise<string> {
  worker.current = info;
  const running = await worker.state.beginTest(info, { ...USUAL_OPTIONS, ...options });
  try {
    return (await worker.state.ownAccount(running)).user.username;
  } finally {
    await worker.state.endTest(running);
    worker.current = undefined;
  }
}

const inBlock = (location: object) => simulatedTestInfo({ annotations: [{ type: 'serial', location }] });

test('a group that pauses for a second loses its accounts, and its next test fails', async () => {
  const [worker, block] = [new SimulatedWorker(), {}];
  await userOf(worker, inBlock(block));
  await worker.poll(SECOND_OF_POLLS - 1);
  expect(worker.claim.holds).toEqual(['running', 'account:c1']);
  await worker.poll();
  expect(worker.claim.holds).toEqual([]);
  await expect(userOf(worker, inBlock(block))).rejects.toThrow('This group paused between two tests');
  expect(await userOf(worker, inBlock({}))).toBe('c1');
  await worker.state.close();
});

test('the state machine tells idleness by the clock that it is given', () => {
  const holdings = new Holdings(false);
  holdings.on({ type: 'group began', group: { kind: 'serial block' } }, 0);
  holdings.on({ type: 'work began', work: 'test', locks: ['a'] }, 0);
  holdings.on({ type: 'work ended' }, 5000);
  expect(holdings.on({ type: 'idle' }, 5000 + IDLE_LIMIT_MS - 1)).toEqual([]);
  expect(holdings.on({ type: 'idle' }, 5000 + IDLE_LIMIT_MS)).toMatchObject([{ to: 'keep only', leases: [] }]);
});

test('an unusable account is replaced, but not in the middle of a serial block', async () => {
  const [worker, block] = [new SimulatedWorker(), {}];
  worker.broken.add('c1');
  expect(await userOf(worker, inBlock(block))).toBe('c2');
  expect(worker.claim.holds).toEqual(['running', 'account:c2']);
  worker.broken.add('c2');
  await expect(userOf(worker, inBlock(block))).rejects.toThrow('It is locked.');
  await worker.state.close();
});

test("a fresh user lasts for a test, or for a block with resetUser 'per-block'", async () => {
  const [worker, block] = [new SimulatedWorker(), {}];
  const fresh = (info, resetUser: string) => userOf(worker, info, { freshUser: true, resetUser });
  const first = await fresh(inBlock(block), 'per-block');
  expect(await fresh(inBlock(block), 'per-block')).toBe(first);
  const second = await fresh(simulatedTestInfo(), 'per-test');
  expect([...worker.existing]).toEqual([second]);
  const third = await fresh(simulatedTestInfo(), 'per-test');
  expect([...worker.existing]).toEqual([third]);
  await worker.state.close();
});

test("afterAll hooks that run with a skipped test find the last test's account as it was left", async () => {
  const worker = new SimulatedWorker();
  const username = await userOf(worker, inBlock({}));
  worker.clean.delete(username);
  expect(await userOf(worker, simulatedTestInfo({ hook: 'afterAll', expectedStatus: 'skipped' }))).toBe(username);
  expect([...worker.clean]).toEqual([]);
  await worker.state.close();
});

test('every afterAll hook gets the fresh user of a workflow that has ended', async () => {
  const [worker, info] = [new SimulatedWorker(), inBlock({})];
  const options = { freshUser: true, workflow: { kind: 'workflow' } as const };
  const username = await userOf(worker, info, options);
  await worker.state.endWorkflow(options.workflow);
  info.hook = 'afterAll';
  expect([await userOf(worker, info, options), await userOf(worker, info, options)]).toEqual([username, username]);
  await worker.state.close();
});

test.describe('a change in Playwright fails aloud', () => {
  const CHANGED = 'does not behave as playwright-lanes expects, so ';
  /** One test or hook, with the automatic fixtures that Playwright sets up for it. */
  const run = (checks: LifecycleChecks, info, { forAll = true, forTests = !info.hook, serial = undefined } = {}) => {
    if (forAll) checks.atStartOfTestOrHook(info, serial);
    if (forTests) checks.atStartOfTest();
    checks.atEnd(info);
  };

  test('a serial block loses its annotation, or the one location object', () => {
    const [checks, serial, block] = [new LifecycleChecks(), {}, {}];
    const message = `${CHANGED}the tests of a serial block could get different accounts`;
    run(checks, inBlock(block), { serial });
    run(checks, inBlock(block), { serial });
    expect(() => run(checks, inBlock({}), { serial })).toThrow(message);
    expect(() => run(checks, simulatedTestInfo(), { serial: {} })).toThrow(message);
  });

  test('afterAll gets a testInfo of its own', () => {
    const [checks, last] = [new LifecycleChecks(), simulatedTestInfo()];
    run(checks, last);
    run(checks, Object.assign(last, { hook: 'afterAll' }));
    run(checks, simulatedTestInfo({ hook: 'afterAll', expectedStatus: 'skipped' }));
    expect(() => run(checks, simulatedTestInfo({ hook: 'afterAll' }))).toThrow(`${CHANGED}an afterAll hook could get`);
  });

  test("beforeAll loses its automatic fixtures, or gets a test's", () => {
    const hook = (given = {}) => simulatedTestInfo({ hook: 'beforeAll', ...given });
    run(new LifecycleChecks(), hook({ status: 'failed' }), { forAll: false });
    expect(() => run(new LifecycleChecks(), hook(), { forAll: false })).toThrow("with the project's options");
    expect(() => run(new LifecycleChecks(), hook(), { forTests: true })).toThrow('tests cannot be told from');
    expect(() => run(new LifecycleChecks(), hook({ _timeoutManager: undefined }))).toThrow('tests cannot be told from');
  });
});
