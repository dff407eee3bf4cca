import type { TestInfo } from '@playwright/test';
import { lifetimeBetweenTests, type ResetMode } from '../accounts/lifetime';
import { keyOfWish } from '../accounts/wishes';
import type { AccountRequest } from '../accounts/worker-accounts';
import type { Identity, User } from '../adapter/app';
import { findPersonalOptions, type PersonalOptions, withoutPersonal } from '../clients/personal-options';
import type { Use } from '../clients/site';
import { messageOf, PlainError, warn } from '../errors/messages';
import { EXCLUSIVE, isAccount, lockKey, RUNNING } from '../leases/keys';
import { wantOf } from '../leases/leases';
import { currentTest } from '../playwright/groups';
import type { Account } from '../sessions/kept-sessions';
import { oneAtATime } from '../state/one-at-a-time';
import { OpenGroups } from './open-groups';
import { RunningTest, type TestOptions } from './running-test';
import type { WorkerServices } from './services';

const CLOSING_WAIT_MS = 5000;
const WORKER_USER_IS_LATE =
  "A fixture asked for workerUser after this test had been given that account in others. Add workerUser to the test's arguments.";

/** Follows one worker from test to test. It takes accounts and locks as a test needs them, and returns them after. */
export class WorkerState {
  /** The Playwright options of the test or hook that is running, once they are known. */
  testOptions?: Use;
  personalOptions?: PersonalOptions;
  private test?: RunningTest;
  readonly groups = new OpenGroups((end) => {
    // An open serial block keeps all that it holds.
    const release = async () => {
      if (end() && !this.groups.block) await this.services.accounts.releaseLeases();
    };
    this.inOrder(release).catch((error) => warn(messageOf(error)));
  });
  private readonly closing = new AbortController();
  /** Playwright does not wait for a fixture that it has interrupted, so calls could otherwise overlap. */
  private readonly inOrder = oneAtATime();

  constructor(readonly services: WorkerServices) {
    // Nobody catches this, so Playwright fails the test and stops it at once.
    services.store.onLost = (error) => {
      if (this.test) throw error;
    };
  }

  /** If the test already has a user, one of the options is made from it. */
  setOptions(use: Use | undefined): void {
    const { sites, accounts } = this.services;
    const users = { madeFrom: this.test?.firstUser, workerUser: accounts.workerUser?.user };
    this.testOptions = use;
    this.personalOptions = use && findPersonalOptions(use, sites.project, users);
  }

  /** Waits for the test's locks, and for the end of any exclusive test. */
  beginTest(testInfo: TestInfo, options: Omit<TestOptions, 'use'>): Promise<RunningTest> {
    return this.inOrder(async () => {
      const { created, accounts } = this.services;
      await this.enterGroupsOf(testInfo);
      this.closing.signal.throwIfAborted();
      accounts.poolLeases.enterFile(testInfo.file);
      const periods = this.groups.begin(testInfo);
      const test = new RunningTest(testInfo, { ...options, use: this.optionsForHooks() }, periods, this.services);
      this.test = test;
      try {
        await this.takeLocks(testInfo, test);
        this.services.running.begin(testInfo);
        created.noteNextTest();
        if (periods.hook !== 'afterAll') await created.deleteEnded();
        // Playwright sets workerUser up once, so there is no telling which of the later tests use it.
        const { request, site } = accounts.workerUser ?? {};
        if (request && site) {
          const isSameAddress = test.site.address === site.address;
          await this.acquire(test, [{ ...request, needsSession: false }], isSameAddress ? test.site : site);
        }
      } catch (error) {
        test.end();
        await this.cleanUpAfter(test).catch(() => {});
        throw error;
      }
      return test;
    });
  }

  /** The test's own account. Those of `otherRoles` are taken with it. */
  async ownAccount(test: RunningTest): Promise<Account> {
    return (await this.inOrder(() => this.acquire(test, [test.ownAccount, ...test.otherAccounts])))[0];
  }

  async otherAccounts(test: RunningTest): Promise<Account[]> {
    const own = test.usesOwnAccount() ? [test.ownAccount] : [];
    const accounts = await this.inOrder(() => this.acquire(test, [...own, ...test.otherAccounts]));
    return accounts.slice(own.length);
  }

  newIdentity(test: RunningTest): Promise<Identity> {
    return this.services.created.newIdentity(test.options.role, test.site, test.lifetime.deleteAfter.newIdentity);
  }

  /** The worker's user in the default role, held from now until the worker ends. */
  workerUser(resetUser: ResetMode): Promise<User> {
    return this.inOrder(async () => {
      const { app, accounts, leases } = this.services;
      const request: AccountRequest = { role: app.roles[0], attributes: {}, slot: 0, needsSession: true };
      const others = this.test?.hasOthers ? this.test.otherAccounts : [];
      if (others.some((other) => keyOfWish(other) === keyOfWish(request) && other.slot === 0))
        throw new PlainError(WORKER_USER_IS_LATE);
      // A beforeAll hook can be the first sign that the block before is over.
      if (!this.test) await this.enterGroupsOf(currentTest());
      const isBetweenTests = !leases.holds.includes(RUNNING);
      const { signal } = this.closing;
      if (isBetweenTests) await this.waitOutExclusiveTests('workerUser', signal);
      try {
        const site = this.test?.site ?? this.services.sites.of(this.optionsForHooks());
        const lifetime = lifetimeBetweenTests(this.groups.block, resetUser);
        const [{ user }] = await (this.test
          ? this.acquire(this.test, [request])
          : accounts.acquire([request], { lifetime, site, wait: { signal } }));
        accounts.workerUser = { request, site, user };
        return user;
      } finally {
        if (isBetweenTests && !this.groups.block) await accounts.releaseLeases();
      }
    });
  }

  endTest(test: RunningTest): Promise<void> {
    // After Ctrl-C or a timeout, one of its fixtures may still be waiting.
    test.end();
    return this.inOrder(async () => {
      const { leases, runState } = this.services;
      if (leases.holds.includes(EXCLUSIVE)) runState.noteExclusiveTest();
      await this.cleanUpAfter(test);
    });
  }

  /** The worker's server is about to lose its data, and with that its created users and all sessions. */
  beforeRestore(): Promise<void> {
    return this.inOrder(async () => {
      const { created, accounts } = this.services;
      accounts.forgetServerData();
      // The hook may also delete a user somewhere else, such as at a provider of sign-ins.
      await created.deleteEnded('all');
    });
  }

  close(): Promise<void> {
    this.closing.abort(new PlainError('The worker is stopping.'));
    this.test?.stopWaiting();
    return this.inOrder(async () => {
      const { created, accounts, browser, closeStores } = this.services;
      this.test = undefined;
      const hasLeftOne = this.groups.leaveOthersThan(undefined);
      accounts.workerUser = undefined;
      try {
        // Other workers need not wait for the browser to close.
        if (created.isEmpty && hasLeftOne) await accounts.releaseLeases().catch(() => {});
        if (created.isEmpty) return;
        // Deleting is worth a try even if the store has failed. But after a long exclusive test it is left to a sweep.
        const timeout = AbortSignal.timeout(CLOSING_WAIT_MS);
        const failure: unknown = await accounts
          .releaseLeases()
          .then(() => this.waitOutExclusiveTests('deleting its users', timeout))
          .catch((error: unknown) => error);
        if (!timeout.aborted || failure !== timeout.reason) await created.deleteEnded('all');
      } finally {
        await browser.close().finally(closeStores);
      }
    });
  }

  private async takeLocks({ title, locks: names }: TestInfo, { wait }: RunningTest): Promise<void> {
    const { leases } = this.services;
    const locks = names.map(lockKey).sort((a, b) => Number(b === EXCLUSIVE) - Number(a === EXCLUSIVE));
    const missing = [...locks, RUNNING].filter((key) => !leases.holds.includes(key));
    // In a deadlock it can hand back any lock but one that both the block's previous test and this one need.
    const leftOver = leases.holds.filter((key) => !isAccount(key) && !locks.includes(key));
    leases.note({ test: title, spare: [...leftOver, ...missing] });
    await leases.take(missing.map(wantOf), wait);
  }

  private async acquire(test: RunningTest, requests: AccountRequest[], site = test.site): Promise<Account[]> {
    const accounts = await this.services.accounts.acquire(requests, { lifetime: test.lifetime, site, wait: test.wait });
    for (const account of accounts) test.noteAccount(account);
    return accounts;
  }

  /** Hooks act for every user, so they get no option that names one. */
  private optionsForHooks(): Use | undefined {
    return this.testOptions && withoutPersonal(this.testOptions, this.personalOptions);
  }

  private async cleanUpAfter({ testInfo, lifetime, periods }: RunningTest): Promise<void> {
    const { created, leases, accounts } = this.services;
    this.groups.finish(testInfo, periods);
    try {
      // Another afterAll hook may still need the user of a workflow that has ended.
      if (periods.hook !== 'afterAll') await created.deleteEnded();
    } finally {
      this.test = undefined;
      await (lifetime.sameAccountFor.ended ? accounts.releaseLeases() : leases.confirm());
    }
  }

  private async enterGroupsOf(testInfo: TestInfo | undefined): Promise<void> {
    const { block } = this.groups;
    const hasLeftOne = this.groups.leaveOthersThan(testInfo);
    // A serial block keeps its place in the queue, and all that it holds, from test to test. So does a turn.
    if (block?.ended !== false && !this.groups.turn) {
      if (hasLeftOne) await this.services.accounts.releaseLeases();
      this.services.leases.arrive();
    }
    this.groups.enter(testInfo);
  }

  /** Hooks use the application too, so between tests they also keep clear of exclusive tests. */
  private async waitOutExclusiveTests(purpose: string, signal: AbortSignal): Promise<void> {
    const { leases } = this.services;
    leases.arrive();
    leases.note({ test: purpose, spare: [RUNNING] });
    await leases.take([wantOf(RUNNING)], { signal });
  }
}
