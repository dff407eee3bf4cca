// Runs a made-up suite on a simulated worker, in the order that Playwright's worker would, and checks what each test
// and hook is promised.
import assert from 'node:assert/strict';
import { accountKey, lockKey } from '../../../lib/leases/keys';
import { simulatedTestInfo, type SimulatedWorker, USUAL_OPTIONS } from './simulated-worker';

export const USES = ['nothing', 'user', 'others', 'newIdentity', 'workerUser'] as const;
type Use = (typeof USES)[number];

/** `polls` is how often the lifecycle's timer fires between this test and the next of its group. */
export type Test = { uses: Use; locks: string[]; outcome: 'passes' | 'fails' | 'is skipped'; polls: number };
export type Suite = {
  kind: 'plain' | 'serial' | 'workflow';
  options: { role?: string; freshUser?: boolean; resetUser?: string };
  beforeAll?: Use;
  afterAll?: Use;
  entries: (Suite | Test)[];
};

/** What is known of a suite from its first test until its afterAll hooks. */
type Active = { annotations: object[]; workflow?: { kind: 'workflow' }; accounts: Map<string, string> };

/** One job of Playwright's: tests that a worker gets together. It ends at the first failure, and answers false then. */
export async function runJob(worker: SimulatedWorker, root: Suite): Promise<boolean> {
  const tests = testsIn(root, []);
  const active = new Map<Suite, Active>();
  const job = new Job(worker, active);
  for (const [position, { test, suites }] of tests.entries()) {
    const nextSuites = tests.at(position + 1)?.suites ?? [];
    const isSkipped = test.outcome === 'is skipped';
    const annotations = [
      ...suites.flatMap((suite) => (suite.kind === 'plain' ? [] : { type: 'serial', location: suite })),
      ...suites.flatMap((suite) => active.get(suite)?.annotations ?? []),
    ];
    const info = simulatedTestInfo({
      annotations,
      locks: test.locks,
      expectedStatus: isSkipped ? 'skipped' : 'passed',
    });
    worker.current = info;
    if (!isSkipped) {
      for (const depth of suites.keys()) await job.enter(suites.slice(0, depth + 1), info);
      await job.run(undefined, test.uses, suites, info);
    }
    if (test.outcome === 'fails') info.status = 'failed';
    for (const depth of [...suites.keys()].reverse()) {
      if (test.outcome === 'fails' || !nextSuites.includes(suites[depth]))
        await job.leave(suites.slice(0, depth + 1), info);
    }
    if (test.outcome === 'fails') return false;
    await worker.poll(test.polls % 2);
    worker.current = undefined;
    await worker.poll(test.polls);
    job.expectKept();
    if (test.polls > 0) job.lastTest = undefined;
  }
  return true;
}

function testsIn(suite: Suite, outer: Suite[]): { test: Test; suites: Suite[] }[] {
  const suites = [...outer, suite];
  return suite.entries.flatMap((entry) => ('entries' in entry ? testsIn(entry, suites) : { test: entry, suites }));
}

class Job {
  /** The `user` of the test whose afterAll hooks may follow. */
  lastTest?: { role: string; username: string };

  constructor(
    private readonly worker: SimulatedWorker,
    private readonly active: Map<Suite, Active>,
  ) {}

  async enter(suites: Suite[], info): Promise<void> {
    const suite = suites[suites.length - 1];
    if (this.active.has(suite)) return;
    const workflow = suite.kind === 'workflow' ? { kind: 'workflow' as const } : undefined;
    const active: Active = { annotations: [], workflow, accounts: new Map() };
    this.active.set(suite, active);
    const before = info.annotations.length;
    if (suite.beforeAll) await this.run('beforeAll', suite.beforeAll, suites, info);
    active.annotations = info.annotations.slice(before);
  }

  async leave(suites: Suite[], info): Promise<void> {
    const suite = suites[suites.length - 1];
    const active = this.active.get(suite);
    if (!active) return;
    if (active.workflow) await this.worker.state.endWorkflow(active.workflow);
    if (suite.afterAll) await this.run('afterAll', suite.afterAll, suites, info);
    this.expectKept();
    this.active.delete(suite);
  }

  async run(hook: string | undefined, uses: Use, suites: Suite[], info): Promise<void> {
    const { worker } = this;
    const { state } = worker;
    info.hook = hook;
    if (hook !== 'afterAll') this.lastTest = undefined;
    // A hook with no test-scoped fixture of the engine's is not noticed by it.
    if (hook && uses === 'nothing') return worker.poll();
    if (hook && uses === 'workerUser') return this.takeWorkerUser();

    const workflow = suites.map((suite) => this.active.get(suite)?.workflow).findLast(Boolean);
    const otherRoles = uses === 'others' ? ['customer', 'admin'] : [];
    const options = Object.assign({ ...USUAL_OPTIONS, workflow, otherRoles }, ...suites.map((one) => one.options));
    const test = await state.beginTest(info, options);
    if (uses === 'workerUser') await this.takeWorkerUser();
    const accounts = ['user', 'others'].includes(uses) ? [await state.ownAccount(test)] : [];
    if (uses === 'others') accounts.push(...(await state.otherAccounts(test)));
    const users = accounts.map(({ user }) => user);
    const identities = uses === 'newIdentity' ? [await state.newIdentity(test)] : [];

    for (const user of [...users, ...identities]) worker.expectUsable(user);
    for (const name of info.locks) assert(worker.claim.holds.includes(lockKey(name)), `the lock ${name} is not held`);
    assert.equal(new Set(users).size, users.length, 'two users of a test are one account');
    if (hook !== 'afterAll' && !workflow && options.resetUser === 'per-test') {
      for (const { username } of users) assert(worker.clean.has(username), `${username} has not been reset`);
    }
    if (users.length > 0 && !options.freshUser) this.expectSameAccount(users[0], hook, suites);
    for (const { username } of users) worker.clean.delete(username);
    await state.endTest(test);
  }

  /** A group's pool account is not returned between its tests, or another worker could have had it. */
  expectKept(): void {
    for (const { accounts } of this.active.values()) {
      const username = accounts.get('customer');
      if (username) assert(this.worker.claim.holds.includes(accountKey(username)), `${username} left its group`);
    }
  }

  private expectSameAccount({ role, username }, hook: string | undefined, suites: Suite[]): void {
    if (hook === 'afterAll' && this.lastTest?.role === role) {
      assert.equal(username, this.lastTest?.username, 'afterAll has another account than the last test');
      assert(!this.worker.clean.has(username), 'afterAll finds the account of the last test reset');
    }
    if (!hook) this.lastTest = { role, username };
    for (const suite of suites) {
      const { accounts } = this.active.get(suite) ?? {};
      const keeps = suite.kind !== 'plain' || (hook === 'beforeAll' && suite === suites.at(-1));
      assert.equal(username, accounts?.get(role) ?? username, 'a group has changed its account');
      if (keeps) accounts?.set(role, username);
    }
  }

  /** Playwright sets it up once. */
  private async takeWorkerUser(): Promise<void> {
    if (this.worker.workerUser) return;
    this.worker.workerUser = accountKey((await this.worker.state.workerUser('per-test')).username);
    this.lastTest = undefined;
  }
}
