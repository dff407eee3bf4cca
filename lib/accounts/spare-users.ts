// With `concurrentHooks`, a worker that has to wait for a fresh user creates a few more during the same wait.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Site } from '../clients/site';
import { messageOf, warn } from '../errors/messages';
import { forOtherTests } from '../hooks/hook-steps';
import type { Hooks } from '../hooks/hooks';
import { EXCLUSIVE } from '../leases/keys';
import type { Leases, WaitOptions } from '../leases/leases';
import type { Account } from '../sessions/kept-sessions';
import type { Sessions } from '../sessions/sessions';
import type { RunState } from '../state/run-state';
import type { CreatedUser, CreatedUsers } from './created-users';
import type { Wish } from './wishes';

const MOST_SPARES = 4;

/** What a user must be like when a test gets it. */
export type Needs = { wish: Wish; site: Site; needsSession: boolean; needsReset: boolean };

type Spare = { created: CreatedUser; account: Account };
type Services = { hooks: Hooks; created: CreatedUsers; sessions: Sessions; leases: Leases; runState: RunState };

/** The users that one worker has made ahead. They are all for the needs of its last fresh user. */
export class SpareUsers {
  /** Ends when no hook is running for another test. It never rejects. */
  settled: Promise<unknown> = Promise.resolve();
  private ready: Spare[] = [];
  private last?: { key: string; site: Site };
  private isRepeat = false;
  private hasFailed = false;

  constructor(private readonly services: Services) {}

  /** Call it for each fresh user that a test wants. Undefined if that has to be created now. */
  take({ site, ...needs }: Needs): Spare | undefined {
    // An exclusive test may have changed or removed any user.
    const key = JSON.stringify([needs, this.services.runState.lastExclusiveTest]);
    this.isRepeat = this.last?.key === key && this.last.site === site;
    this.last = { key, site };
    if (!this.isRepeat) this.discard();
    return this.ready.shift();
  }

  /** Call it while a fresh user is being created. It deletes the finished ones, and makes more if they seem to be wanted. */
  restock(needs: Needs, wait: WaitOptions): void {
    const { hooks, created, leases } = this.services;
    const { app } = hooks;
    // Paced hooks run one at a time, and users that cannot be deleted would stay.
    const isWorthIt = app.deleteUser !== undefined && !app.signInGapMs && !leases.holds.includes(EXCLUSIVE);
    const makes = isWorthIt && this.isRepeat && !this.hasFailed;
    this.settled = Promise.allSettled([created.deleteEnded('now'), makes && this.makeSome(needs, wait)]);
  }

  private async makeSome(needs: Needs, wait: WaitOptions): Promise<void> {
    const making: Promise<unknown>[] = [];
    while (making.length < MOST_SPARES) {
      // So that an `identity` hook that goes by the clock gives each user its own values.
      await sleep(2);
      making.push(forOtherTests(() => this.make(needs, wait)).catch((error: unknown) => this.giveUp(error, wait)));
    }
    await Promise.all(making);
    if (!this.hasFailed) return;
    // The application may limit its number of users, and the test's own comes first.
    this.discard();
    await this.services.created.deleteEnded('now');
  }

  private async make({ wish, site, needsReset, needsSession }: Needs, wait: WaitOptions): Promise<void> {
    const { sessions, created } = this.services;
    const spare = await created.createSpare(wish, site, wait);
    const account: Account = { user: spare.entry.user, site, isPooled: false };
    try {
      if (needsReset) await sessions.reset(account, wait);
      else if (needsSession) await sessions.ensureSession(account, wait);
    } finally {
      this.ready.push({ created: spare, account });
    }
  }

  private giveUp(error: unknown, { signal }: WaitOptions): void {
    if (!this.hasFailed && !signal.aborted) {
      warn(`A user could not be made ahead, so this worker now makes each one as its test starts. ${messageOf(error)}`);
    }
    this.hasFailed = true;
  }

  discard(): void {
    for (const { created } of this.ready.splice(0)) this.services.created.retire(created);
  }
}
