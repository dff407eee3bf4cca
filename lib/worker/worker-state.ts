import type { TestInfo } from '@playwright/test';
import type { CreatedUser } from '../accounts/created-users';
import type { Order, WorkerEvent } from '../accounts/holdings';
import type { ResetMode } from '../accounts/lifetime';
import type { AccountRequest } from '../accounts/requests';
import { keyOfWish } from '../accounts/wishes';
import type { Identity, User } from '../adapter/app';
import { findPersonalOptions, type PersonalOptions, withoutPersonal } from '../clients/personal-options';
import type { Use } from '../clients/site';
import { debugLog, passingOver, passOver } from '../errors/debug-log';
import { messageOf, PlainError, warn } from '../errors/messages';
import { EXCLUSIVE } from '../leases/keys';
import type { WaitOptions } from '../leases/leases';
import { currentTest, type Group, Lifecycle } from '../playwright/lifecycle';
import type { Account } from '../sessions/kept-sessions';
import { oneAtATime } from '../state/one-at-a-time';
import { RunningTest, type TestOptions } from './running-test';
import type { WorkerServices } from './services';

const CLOSING_WAIT_MS = 5000;
const WORKER_USER_IS_LATE =
  "A fixture asked for workerUser after this test had been given that account in others. Add workerUser to the test's arguments.";

const log = debugLog('worker');

/** Connects the fixtures to a worker's `Holdings`: it passes the lifecycle's events on, and carries out the orders. */
export class WorkerState {
  /** The Playwright options of the test or hook that is running, once they are known. */
  testOptions?: Use;
  personalOptions?: PersonalOptions;
  readonly lifecycle: Lifecycle;
  private test?: RunningTest;
  private readonly closing = new AbortController();
  /** Playwright does not wait for a fixture that it has interrupted, so calls could otherwise overlap. */
  private readonly inOrder = oneAtATime();

  constructor(
    readonly services: WorkerServices,
    current = currentTest,
  ) {
    this.lifecycle = new Lifecycle(
      (events) => void this.handle(events).catch((error) => warn(messageOf(error))),
      current,
    );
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

  /** For a test, or a `beforeAll` or `afterAll` hook. Waits for its locks, and for the end of any exclusive test. */
  beginTest(testInfo: TestInfo, options: Omit<TestOptions, 'use'>): Promise<RunningTest> {
    const events = this.lifecycle.begin(testInfo);
    return this.inOrder(async () => {
      const { accounts } = this.services;
      this.closing.signal.throwIfAborted();
      try {
        const orders = this.decide(events);
        const test = new RunningTest(testInfo, { ...options, use: this.optionsForHooks() }, this.services);
        this.test = test;
        accounts.poolLeases.enterFile(testInfo.file);
        await this.carryOut(orders, testInfo.title, test.wait);
        test.begin();
        await this.resetWorkerUser(test);
        return test;
      } catch (error) {
        this.test?.end();
        await this.abandonWork();
        throw error;
      }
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
    return this.services.created.newIdentity(test.options.role, test.site, test.lifetime);
  }

  /** The worker's user in the default role, held from now until the worker ends. */
  workerUser(resetUser: ResetMode): Promise<User> {
    return this.inOrder(async () => {
      const { app, accounts, holdings, sites } = this.services;
      const { test } = this;
      const request: AccountRequest = { role: app.roles[0], attributes: {}, slot: 0, needsSession: true };
      const others = test?.hasOthers ? test.otherAccounts : [];
      if (others.some((other) => keyOfWish(other) === keyOfWish(request) && other.slot === 0))
        throw new PlainError(WORKER_USER_IS_LATE);
      if (test) return accounts.keepAsWorkerUser(request, test.site, await this.acquire(test, [request]));

      // A beforeAll or afterAll hook that has no test-scoped fixture has asked.
      const wait = { signal: this.closing.signal };
      try {
        await this.carryOut(this.decide(this.lifecycle.beginWorkerFixture()), 'workerUser', wait);
        const occasion = { lifetime: holdings.lifetime({ resetUser }), site: sites.of(this.optionsForHooks()), wait };
        return accounts.keepAsWorkerUser(request, occasion.site, await accounts.acquire([request], occasion));
      } finally {
        await this.carryOut(this.decide(this.lifecycle.end()));
      }
    });
  }

  endTest(test: RunningTest): Promise<void> {
    // After Ctrl-C or a timeout, one of its fixtures may still be waiting.
    test.end();
    return this.inOrder(() => {
      const { holdings, runState } = this.services;
      if (holdings.leases.includes(EXCLUSIVE)) runState.noteExclusiveTest();
      this.test = undefined;
      return this.carryOut(this.decide(this.lifecycle.end()));
    });
  }

  endWorkflow(group: Group): Promise<void> {
    return this.handle([{ type: 'group ended', group }]);
  }

  /** The worker's server is about to lose its data. */
  async beforeRestore(): Promise<void> {
    await this.handle([{ type: 'server restored' }]);
    this.services.accounts.forgetSessions();
  }

  close(): Promise<void> {
    this.closing.abort(new PlainError('The worker is stopping.'));
    this.test?.stopWaiting();
    return this.inOrder(async () => {
      const { browser, closeStores } = this.services;
      this.test = undefined;
      const orders = this.decide(this.lifecycle.close());
      const signal = AbortSignal.timeout(CLOSING_WAIT_MS);
      try {
        const leasing = this.carryOut(orders.filter(isLeasing), 'deleting its users', { signal });
        const failure = await leasing.catch((error: unknown) => error);
        if (failure) passOver('leasing as the worker ends', failure);
        // Deleting is worth a try even if the store has failed. But after a long exclusive test it is left to a sweep.
        const hasTimedOut = signal.aborted && failure === signal.reason;
        if (!hasTimedOut) await this.carryOut(orders.filter((order) => !isLeasing(order)));
      } finally {
        await browser.close().finally(closeStores);
      }
    });
  }

  /** For events that come while no work begins or ends. */
  handle(events: WorkerEvent[]): Promise<void> {
    return this.inOrder(() => this.carryOut(this.decide(events)));
  }

  private decide(events: WorkerEvent[]): Order<CreatedUser>[] {
    return events.flatMap((event) => {
      if ('group' in event) log(`${event.type}: ${event.group.kind}`);
      else if ('work' in event) log(`${event.work} began: "${currentTest()?.title}"`);
      return this.services.holdings.on(event, this.lifecycle.idleMs);
    });
  }

  /** `title` is what other workers are told that this one is doing. */
  private async carryOut(orders: Order<CreatedUser>[], title = '', wait?: WaitOptions): Promise<void> {
    const { leases, created } = this.services;
    for (const order of orders) {
      if (order.to === 'delete') await created.delete(order.deletions);
      else if (order.to === 'lock') {
        if (order.needsQueuePlace) leases.arrive();
        await leases.lock(order.locks, title, wait ?? { signal: this.closing.signal });
      } else {
        if (order.holderName) leases.note({ test: order.holderName });
        await leases.keepOnly(order.leases);
      }
    }
  }

  /** Playwright sets `workerUser` up once, so there is no telling which of the later tests use it. */
  private async resetWorkerUser(test: RunningTest): Promise<void> {
    const { request, site } = this.services.accounts.workerUser ?? {};
    if (!request || !site) return;
    const isSameUrl = test.site.address === site.address;
    await this.acquire(test, [{ ...request, needsSession: false }], isSameUrl ? test.site : site);
  }

  /** The work has failed to begin, and may lack its locks. So no user is deleted now. */
  private async abandonWork(): Promise<void> {
    this.test = undefined;
    const orders = this.decide(this.lifecycle.end());
    await this.carryOut(orders.filter(isLeasing)).catch(
      passingOver('returning the leases of a test that did not begin'),
    );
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
}

const isLeasing = ({ to }: Order<CreatedUser>) => to !== 'delete';
