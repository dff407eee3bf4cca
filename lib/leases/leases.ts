import { setTimeout as sleep } from 'node:timers/promises';
import { debugLog, passingOver } from '../errors/debug-log';
import { PlainError, warn } from '../errors/messages';
import { recordWait } from '../state/journal';
import { describeObstacles, describeWants, readObstacles } from './describe';
import { EXCLUSIVE, isAccount, nameOf, RUNNING } from './keys';
import { type Claim, commonOf, decide, type Want } from './rules';
import type { Store } from './store';

/** How often a waiter looks unprompted. Only a holder's death needs it. */
const LOOK_MS = 250;
const STAGGER_MS = 10;
const SAY_AFTER_MS = 3000;

const log = debugLog('leases');

/** `signal` ends a wait early. `onWaited` is told how long it took. */
export type WaitOptions = { signal: AbortSignal; onWaited?: (what: string, ms: number) => void };

/** The want of a lock's key, or of RUNNING. */
function wantOf(key: string): Want {
  if (key === RUNNING) return { what: 'the end of an exclusive test', anyOf: [key] };
  if (key === EXCLUSIVE) return { what: 'exclusive use of the application', anyOf: [key] };
  return { what: `the lock "${nameOf(key)}"`, anyOf: [key] };
}

/** One process's side of the leasing rules. Call one method at a time. */
export class Leases {
  private claim: Claim;
  private clockOffset = 0;

  constructor(
    private readonly store: Store,
    who: string,
    private readonly waitSeconds: number,
    /** Where accounts are added, for messages. */
    private readonly poolSource = 'ACCOUNTS_FILE or ACCOUNTS',
  ) {
    this.claim = { owner: store.owner, who, test: '', since: 0, holds: [], spare: [], prefers: [], wants: [] };
  }

  /** Machines' clocks differ, so arrivals are timed by the store's. */
  async setClock(): Promise<void> {
    this.clockOffset = (await this.store.now()) - Date.now();
  }

  get holds(): readonly string[] {
    return this.claim.holds;
  }

  /** Starts a new place in the queue, which all that is taken from now on shares. */
  arrive(): void {
    this.note({ since: this.now() });
  }

  /** Goes to the store with the next change. */
  note(details: Partial<Pick<Claim, 'test' | 'since' | 'spare' | 'prefers'>>): void {
    this.claim = { ...this.claim, ...details };
  }

  /** Takes the locks that it lacks, and a share in RUNNING. `test` is what other processes are told that it is doing. */
  async lock(locks: string[], test: string, wait: WaitOptions): Promise<void> {
    const { holds } = this.claim;
    const ordered = locks.toSorted((a, b) => Number(b === EXCLUSIVE) - Number(a === EXCLUSIVE));
    const missing = [...ordered, RUNNING].filter((key) => !holds.includes(key));
    // In a deadlock it can hand back any lock but one that both the serial block's previous test and this one need.
    const leftOver = holds.filter((key) => !isAccount(key) && !locks.includes(key));
    this.note({ test, spare: [...leftOver, ...missing] });
    await this.take(missing.map(wantOf), wait);
  }

  /** Takes one key for each want, all together. List the scarcest first. */
  async take(wants: Want[], wait: WaitOptions): Promise<string[]> {
    const guess: string[] = [];
    for (const want of wants) {
      const known =
        want.anyOf.length === 1 ? want.anyOf : this.claim.prefers.filter((key) => commonOf(want).includes(key));
      guess.push(...known.filter((key) => !guess.includes(key)).slice(0, 1));
    }
    if (guess.length === wants.length && (await this.add(guess, { unlessQueue: wants.length > 0 }))) return guess;
    const keys = await this.queueFor(wants, wait);
    return keys.filter((key) => wants.some(({ anyOf }) => anyOf.includes(key)));
  }

  /** Also confirms that the lease has held until now. */
  async release(keys: readonly string[]): Promise<void> {
    await this.put({ holds: this.claim.holds.filter((key) => !keys.includes(key)), wants: [] });
  }

  keepOnly(keys: readonly string[]): Promise<void> {
    return this.release(this.claim.holds.filter((key) => !keys.includes(key)));
  }

  private async queueFor(wants: Want[], wait: WaitOptions): Promise<string[]> {
    const what = describeWants(wants);
    const started = performance.now();
    let waited = false;
    let said = false;
    const change = new ChangeSignal();
    const unwatch = this.store.watch(() => change.notify());
    try {
      await this.put({ wants });
      for (;;) {
        wait.signal.throwIfAborted();
        const outcome = await this.look(what);
        if ('taken' in outcome) return outcome.taken;

        if (!waited) log(`waits for ${what}, behind ${outcome.ahead} others`);
        waited = true;
        const elapsed = performance.now() - started;
        if (elapsed >= this.waitSeconds * 1000) throw new PlainError(this.timeoutMessage(what, await this.obstacles()));
        if (elapsed >= SAY_AFTER_MS && !said) {
          warn(`"${this.claim.test}" is waiting for ${what}:\n${await this.obstacles()}`);
        }
        said = elapsed >= SAY_AFTER_MS;
        await change.nextOrAfter(LOOK_MS);
        // A change wakes all waiters. If they all looked at once, the one whose turn it is would be held up.
        if (outcome.ahead > 0) await sleep(Math.min(outcome.ahead * STAGGER_MS, LOOK_MS));
      }
    } catch (error) {
      // If the store itself has failed, the first error says so.
      await this.release([]).catch(passingOver('leaving the queue'));
      throw error;
    } finally {
      unwatch();
      if (waited) recordWait(wants, performance.now() - started);
      if (waited) wait.onWaited?.(what, performance.now() - started);
    }
  }

  /** Takes what this process waits for if its turn has come, or else answers how many wait ahead of it for the same. */
  private async look(what: string): Promise<{ taken: string[] } | { ahead: number }> {
    const prospect = await this.store.prospect?.();
    if (prospect?.isBlocked && !prospect.isInTheWay) return prospect;

    const { owner, since, wants } = this.claim;
    const claims = await this.store.claims();
    const decision = decide(owner, claims);
    if (decision.action === 'take' && (await this.add(decision.keys))) return { taken: decision.keys };
    if (decision.action === 'give up') {
      throw new PlainError(deadlockMessage(what, describeObstacles(this.claim, claims, this.now())));
    }
    if (decision.action === 'hand back') await this.handBack();
    // A store that has restarted has forgotten its waiters.
    else if (!claims.some((claim) => claim.owner === owner && claim.wants.length > 0)) await this.put({});
    return { ahead: claims.filter((other) => other.since < since && other.wants.at(0)?.what === wants[0].what).length };
  }

  private obstacles(): Promise<string> {
    return readObstacles(this.store, this.claim, this.now());
  }

  private handBack(): Promise<boolean> {
    const { holds, spare, wants } = this.claim;
    const returned = holds.filter((key) => spare.includes(key));
    const locks = returned.filter((key) => key !== RUNNING).map(wantOf);
    if (locks.length > 0)
      warn(`To end a deadlock, "${this.claim.test}" releases ${describeWants(locks)} while it waits.`);
    return this.put({ holds: holds.filter((key) => !spare.includes(key)), wants: [...wants, ...returned.map(wantOf)] });
  }

  private add(keys: string[], options?: { unlessQueue: boolean }): Promise<boolean> {
    return this.put({ holds: [...this.claim.holds, ...keys], wants: [] }, options);
  }

  private async put(change: Partial<Claim>, options?: { unlessQueue: boolean }): Promise<boolean> {
    const claim = { ...this.claim, ...change };
    const spare = claim.spare.filter((key) => claim.holds.includes(key));
    const done = await this.store.put({ ...claim, spare }, options);
    if (!done) return false;
    if (claim.holds.length !== this.claim.holds.length) log(`holds ${claim.holds.join(', ') || 'nothing'}`);
    this.claim = claim;
    return true;
  }

  private now(): number {
    return Date.now() + this.clockOffset;
  }

  private timeoutMessage(what: string, obstacles: string): string {
    const forAccount = this.claim.wants.some(({ anyOf }) => anyOf.some(isAccount));
    const remedy = forAccount ? `Add accounts to ${this.poolSource}` : 'Shorten those tests';
    return `Timed out after ${this.waitSeconds} s waiting for ${what}:\n${obstacles}\n${remedy}, or raise ACCOUNT_WAIT_SECONDS.`;
  }
}

function deadlockMessage(what: string, obstacles: string): string {
  return (
    `Deadlock: this test needs ${what}, but its holder is waiting for something that this worker holds:\n${obstacles}\n` +
    'Set role, otherRoles and lock on the whole serial block, or on the group with the beforeAll hook. They are then taken together. ' +
    'If these tests use workerUser, use user instead, or add accounts.'
  );
}

/** Remembers a change that came while nobody was waiting for one. */
class ChangeSignal {
  private hasChanged = false;
  private wake = () => {};

  notify(): void {
    this.hasChanged = true;
    this.wake();
  }

  async nextOrAfter(ms: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    if (!this.hasChanged) await new Promise<void>((wake) => (timer = setTimeout((this.wake = wake), ms)));
    clearTimeout(timer);
    this.hasChanged = false;
  }
}
