// With `concurrentHooks`, a worker that has to wait for a fresh user creates a few more during the same wait.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Site } from '../clients/site';
import { messageOf, warn } from '../errors/messages';
import { forOtherTests } from '../hooks/hook-steps';
import type { Hooks } from '../hooks/hooks';
import { EXCLUSIVE } from '../leases/keys';
import type { WaitOptions } from '../leases/leases';
import type { Account } from '../sessions/kept-sessions';
import type { Sessions } from '../sessions/sessions';
import type { RunState } from '../state/run-state';
import type { CreatedUser, CreatedUsers, WorkerHoldings } from './created-users';
import type { Wish } from './wishes';

const MOST_MADE_AHEAD = 4;

/** What a user must be like when a test gets it. */
export type Needs = { wish: Wish; site: Site; needsSession: boolean; needsReset: boolean };

type Waiting = { created: CreatedUser; account: Account };
type Services = {
  hooks: Hooks;
  holdings: WorkerHoldings;
  created: CreatedUsers;
  sessions: Sessions;
  runState: RunState;
};

/** The users that one worker has made ahead. They are all for the needs of its last fresh user. */
export class UsersMadeAhead {
  /** Ends when no hook is running for another test. It never rejects. */
  settled: Promise<unknown> = Promise.resolve();
  private ready: Waiting[] = [];
  private last?: { key: string; site: Site };
  private isRepeat = false;
  private hasFailed = false;

  constructor(private readonly services: Services) {}

  /** Call it for each fresh user that a test wants. Undefined if that has to be created now. */
  take({ site, ...needs }: Needs): Waiting | undefined {
    // An exclusive test may have changed or removed any user.
    const key = JSON.stringify([needs, this.services.runState.lastExclusiveTest]);
    this.isRepeat = this.last?.key === key && this.last.site === site;
    this.last = { key, site };
    if (!this.isRepeat) this.discard();
    const waiting = this.ready.shift();
    if (!waiting) return undefined;
    const { created } = waiting;
    created.isUnused = false;
    this.services.hooks.mailboxes.noteGenerated(created.entry.id, created.entry.user);
    return waiting;
  }

  /** Call it while a fresh user is being created. It deletes the finished ones, and makes more if they seem to be wanted. */
  restock(needs: Needs, wait: WaitOptions): void {
    const { hooks, created, holdings } = this.services;
    const { app } = hooks;
    // Paced hooks run one at a time, and users that cannot be deleted would stay.
    const isWorthIt = app.deleteUser !== undefined && !app.signInGapMs && !holdings.leases.includes(EXCLUSIVE);
    const makes = isWorthIt && this.isRepeat && !this.hasFailed;
    this.settled = Promise.allSettled([created.delete(holdings.finishedUsers()), makes && this.makeSome(needs, wait)]);
  }

  private async makeSome(needs: Needs, wait: WaitOptions): Promise<void> {
    const making: Promise<unknown>[] = [];
    while (making.length < MOST_MADE_AHEAD) {
      // So that an `identity` hook that goes by the clock gives each user its own values.
      await sleep(2);
      making.push(forOtherTests(() => this.make(needs, wait)).catch((error: unknown) => this.giveUp(error, wait)));
    }
    await Promise.all(making);
    if (!this.hasFailed) return;
    // The application may limit its number of users, and the test's own comes first.
    this.discard();
    await this.services.created.delete(this.services.holdings.finishedUsers());
  }

  private async make({ wish, site, needsReset, needsSession }: Needs, wait: WaitOptions): Promise<void> {
    const { sessions, created } = this.services;
    const made = await created.createAhead(wish, site, wait);
    const account: Account = { user: made.entry.user, site, isPooled: false };
    try {
      if (needsReset) await sessions.reset(account, wait);
      else if (needsSession) await sessions.ensureSession(account, wait);
    } finally {
      this.ready.push({ created: made, account });
    }
  }

  private giveUp(error: unknown, { signal }: WaitOptions): void {
    if (!this.hasFailed && !signal.aborted) {
      warn(`A user could not be made ahead, so this worker now makes each one as its test starts. ${messageOf(error)}`);
    }
    this.hasFailed = true;
  }

  discard(): void {
    for (const { created } of this.ready.splice(0)) this.services.holdings.retire(created);
  }
}
