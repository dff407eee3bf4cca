// What one worker holds: its locks, its accounts and the users that it has created. This state machine alone decides
// what is kept, reset, returned and deleted. It calls nothing and reads no clock. `worker/worker-state.ts` gives it the
// events and carries out its orders, and `worker-accounts.ts` tells it what has been done to each account.
import { PlainError } from '../errors/messages';
import { lockKey, RUNNING } from '../leases/keys';
import type { LifecycleEvent } from '../playwright/lifecycle';
import { type Lifetime, lifetimeOf, type LifetimeOptions, type Period } from './lifetime';

/** Playwright goes from one test of a group to the next at once. A worker that is idle for this long has left the group. */
export const IDLE_LIMIT_MS = 1000;

export type WorkerEvent = LifecycleEvent | { type: 'server restored' };

export type Deletion<Created> = {
  user: Created;
  /** The running test has nothing to do with this user, so its report leaves the hook out. */
  isForOtherTests: boolean;
  /** With `defersFreshUsers`, no test would wait for this. */
  isDeferrable: boolean;
};

export type Order<Created> =
  /** End every lease but these, and confirm that none has been lost. `holderName` is for waiters, if no test holds them. */
  | { to: 'keep only'; leases: string[]; holderName?: string }
  /** A test joins the end of the queue, but a serial block keeps its place from test to test. */
  | { to: 'lock'; locks: string[]; needsQueuePlace: boolean }
  | { to: 'delete'; deletions: Deletion<Created>[] };

/** One of the worker's accounts. A pool account has a `lease`, and any other belongs to a `created` user. */
type Slot<Account, Created> = {
  account: Account;
  lease?: { key: string; until: Period };
  created?: Created;
  /** The period for which it has been reset. 'reset' means that it is clean, and that no test has had it since. */
  preparedFor: Period | 'just leased' | 'just created' | 'reset';
  sessionCheckedFor?: Period;
  /** Where it was last used. It is not replaced within that `sameAccountFor`, and not reset within that `turn`. */
  usedIn?: { sameAccountFor: Period; turn?: Period };
  /** A `beforeAll` group, or the worker for `workerUser`. While that lasts, it is neither returned nor replaced. */
  keptFor?: Period;
};

/** A created user is deleted when the period `until` has ended, or at the next chance if there is none. */
type Expiry = { until: Period | undefined; isFresh: boolean; isForOtherTests: boolean };

/**
 * "Work" is the test or hook that is running. An `id` names the slot of one account, such as the worker's first admin.
 * The values of `Account` and `Created` are the caller's, and are only stored here.
 */
export class Holdings<Account, Created> {
  private readonly worker: Period = { kind: 'worker' };
  /** The open groups, the outermost first. */
  private open: Period[] = [];
  private readonly ended = new WeakSet<Period>();
  /** Groups that were given up because the worker was idle, and that Playwright has not been seen to leave. */
  private readonly paused = new Set<Period>();
  private work: Period = { kind: 'worker fixture' };
  private busyAt = 0;
  /** The key of each lock, with the period that it is held for. */
  private readonly locks = new Map<string, Period>();
  private readonly slots = new Map<string, Slot<Account, Created>>();
  private readonly expiries = new Map<Created, Expiry>();

  /** With `defersFreshUsers`, a finished fresh user is not deleted until the worker has to wait for a new one anyway. */
  constructor(private readonly defersFreshUsers: boolean) {}

  /** The keys of all that the worker may hold in the store. */
  get leases(): string[] {
    return [...this.locks.keys(), ...[...this.slots.values()].flatMap(({ lease }) => lease?.key ?? [])];
  }

  /** Answers what has to be done, in order. */
  on(event: WorkerEvent, now: number): Order<Created>[] {
    if (event.type === 'idle') return now - this.busyAt < IDLE_LIMIT_MS ? [] : this.pause();
    this.busyAt = now;
    switch (event.type) {
      case 'group began':
        this.open.push(event.group);
        return [];
      case 'group ended':
        this.paused.delete(event.group);
        return this.end([event.group]);
      case 'work began':
        return this.begin({ kind: event.work }, event.locks.map(lockKey));
      case 'work ended':
        this.end([this.work]);
        // Hooks use the application too, so they run before the locks that keep exclusive tests out are returned.
        return [...this.deletionsAround(this.work), this.keepOnly()];
      case 'server restored':
        return this.loseCreatedUsers();
      case 'worker ended':
        return this.close();
    }
  }

  /** How long the accounts of the running work last. */
  lifetime(options: LifetimeOptions): Lifetime {
    return lifetimeOf(this.work, this.open, this.worker, options);
  }

  // Accounts, in the order in which things happen to them.

  at(id: string): Account | undefined {
    return this.slots.get(id)?.account;
  }

  /** Empties a slot whose created user this work is not to get: an earlier test's fresh one, or one of another tenant. */
  dropUnsuitable(id: string, lifetime: Lifetime, isAtSite: (created: Created) => boolean): void {
    const { created } = this.slots.get(id) ?? {};
    if (!created) return;
    if (this.expiries.get(created)?.isFresh && !this.isPrepared(id, lifetime)) this.slots.delete(id);
    else if (!isAtSite(created) && this.mayReplace(id, lifetime)) this.retire(created);
  }

  /** Whoever had a pool account before may have left it in any state. */
  addLeased(id: string, account: Account, key: string, { sameAccountFor }: Lifetime): void {
    this.slots.set(id, { account, lease: { key, until: sameAccountFor }, preparedFor: 'just leased' });
  }

  /**
   * A new user is reset too, since `resetUser` may seed data. It counts as used, so that it is not replaced: if one new
   * user cannot sign in, another would do no better.
   */
  addCreated(id: string, account: Account, created: Created, { sameAccountFor }: Lifetime): void {
    this.slots.set(id, { account, created, preparedFor: 'just created', usedIn: { sameAccountFor } });
  }

  /** A user that was made ahead has been reset already. Its session may have expired since, so it can be replaced. */
  addMadeAhead(id: string, account: Account, created: Created, lifetime: Lifetime): void {
    this.noteCreated(created, 'freshUser', lifetime);
    this.slots.set(id, { account, created, preparedFor: 'reset' });
  }

  /** What the account needs before this work uses it. `why` says why it is this account, for the debug log. */
  status(id: string, lifetime: Lifetime) {
    const { account, created, lease, preparedFor, sessionCheckedFor, keptFor } = this.slot(id);
    const keeper = this.lasts(keptFor) ? keptFor : (lease?.until ?? (created && this.expiries.get(created)?.until));
    return {
      account,
      created,
      isJustLeased: preparedFor === 'just leased',
      needsReset: lifetime.mayReset && preparedFor !== 'reset' && !this.isPrepared(id, lifetime),
      needsSessionCheck: sessionCheckedFor !== lifetime.checkSessionOncePer,
      why: `${typeof preparedFor === 'string' ? preparedFor : 'held already'}, and kept for the ${keeper?.kind}`,
    };
  }

  notePrepared(id: string, lifetime: Lifetime, { wasReset, hasSession }: { wasReset: boolean; hasSession: boolean }) {
    const slot = this.slot(id);
    if (hasSession) slot.sessionCheckedFor = lifetime.checkSessionOncePer;
    // An afterAll hook has got the account as the test left it, so it is not clean for the hook's own period.
    if (slot.usedIn?.turn === lifetime.turn) return;
    if (lifetime.resetOncePer) slot.preparedFor = lifetime.resetOncePer;
    else if (wasReset) slot.preparedFor = 'reset';
  }

  mayReplace(id: string, { sameAccountFor }: Lifetime): boolean {
    const { usedIn, keptFor } = this.slot(id);
    return usedIn?.sameAccountFor !== sameAccountFor && !this.lasts(keptFor);
  }

  /** Empties the slot. If its account is a created user, that is still deleted in its time. */
  giveUp(id: string): void {
    this.slots.delete(id);
  }

  /** The running work gets the account. */
  handOver(id: string, { turn, sameAccountFor, keptForGroup }: Lifetime): Account {
    const slot = this.slot(id);
    slot.usedIn = { turn, sameAccountFor };
    if (!this.lasts(slot.keptFor)) slot.keptFor = keptForGroup;
    return slot.account;
  }

  keepForWorker(id: string): void {
    this.slot(id).keptFor = this.worker;
  }

  // Created users. Each is known here from before `createUser` is called until `deleteUser` has been.

  get createdUsers(): Created[] {
    return [...this.expiries.keys()];
  }

  /** With no lifetime, it is made ahead for a later test. */
  noteCreated(user: Created, purpose: keyof Lifetime['deleteAfter'], lifetime?: Lifetime): void {
    const until = lifetime?.deleteAfter[purpose] ?? this.worker;
    this.expiries.set(user, { until, isFresh: purpose === 'freshUser', isForOtherTests: !lifetime });
  }

  /** No test will get this user any more. */
  retire(user: Created): void {
    const expiry = this.expiries.get(user);
    if (expiry) Object.assign(expiry, { until: undefined, isForOtherTests: true });
    this.emptySlotOf(user);
  }

  /** The users whose time is over. */
  finishedUsers(): Deletion<Created>[] {
    const finished = [...this.expiries].filter(([, { until }]) => !this.lasts(until));
    return finished.map(([user, expiry]) => ({
      user,
      isForOtherTests: expiry.isForOtherTests,
      isDeferrable: expiry.isFresh,
    }));
  }

  noteDeleted(user: Created): void {
    this.expiries.delete(user);
    this.emptySlotOf(user);
  }

  private begin(work: Period, own: string[]): Order<Created>[] {
    // Work that Playwright has interrupted gets no 'work ended' event.
    this.ended.add(this.work);
    this.work = work;
    if (this.paused.size > 0) {
      throw new PlainError('This group paused between two tests, so its accounts were released. Run it again.');
    }
    const needsQueuePlace = this.locks.size === 0;
    // A worker fixture has no locks of its own, and must not give up those of the serial block around it.
    const locks = work.kind === 'worker fixture' ? [...this.locks.keys()].filter((key) => key !== RUNNING) : own;
    const { sameAccountFor } = this.lifetime({ resetUser: 'per-test' });
    for (const key of [...locks, RUNNING]) this.locks.set(key, sameAccountFor);
    // A user that has ended before this work began is no part of it.
    for (const expiry of this.expiries.values()) expiry.isForOtherTests ||= !this.lasts(expiry.until);
    return [{ to: 'lock', locks, needsQueuePlace }, ...this.deletionsAround(work)];
  }

  /** Nothing is deleted around an `afterAll` hook, since the next one may still need the user of a workflow that has ended. */
  private deletionsAround({ kind }: Period): Order<Created>[] {
    if (kind === 'afterAll' || kind === 'worker fixture') return [];
    const deletions = this.finishedUsers().filter(({ isDeferrable }) => !(isDeferrable && this.defersFreshUsers));
    return deletions.length > 0 ? [{ to: 'delete', deletions }] : [];
  }

  private end(periods: Period[]): Order<Created>[] {
    const before = this.leases.length;
    for (const period of periods) this.ended.add(period);
    this.open = this.open.filter((period) => this.lasts(period));
    // A turn can outlast its test's groups, when the afterAll hooks run with a skipped test that is outside them.
    if (this.open.some(({ kind }) => kind === 'turn')) return [];
    for (const [key, until] of this.locks) if (!this.lasts(until)) this.locks.delete(key);
    for (const [id, { lease, keptFor }] of this.slots) {
      if (lease && !this.lasts(lease.until) && !this.lasts(keptFor)) this.slots.delete(id);
    }
    return this.leases.length < before ? [this.keepOnly()] : [];
  }

  private keepOnly(): Order<Created> {
    const hasWorkerUser = [...this.slots.values()].some(({ keptFor }) => keptFor === this.worker);
    const keeper = hasWorkerUser ? 'workerUser' : 'a group with a beforeAll hook';
    return { to: 'keep only', leases: this.leases, holderName: this.locks.size === 0 ? keeper : undefined };
  }

  private pause(): Order<Created>[] {
    for (const group of this.open) this.paused.add(group);
    return this.end(this.open);
  }

  private loseCreatedUsers(): Order<Created>[] {
    if ([...this.slots.values()].some(({ created, keptFor }) => created && keptFor === this.worker)) {
      throw new PlainError(
        'restoreServer would remove workerUser. Use user instead, or seed that account and list it in the pool.',
      );
    }
    for (const user of this.createdUsers) this.retire(user);
    // The hook may also delete a user somewhere else, such as at a provider of sign-ins.
    return [this.deleteAll()];
  }

  private close(): Order<Created>[] {
    const orders = this.end([...this.open, this.work, this.worker]);
    if (this.expiries.size === 0) return orders;
    return [...orders, { to: 'lock', locks: [], needsQueuePlace: true }, this.deleteAll()];
  }

  private deleteAll(): Order<Created> {
    const all = [...this.expiries].map(([user, { isForOtherTests }]) => ({
      user,
      isForOtherTests,
      isDeferrable: false,
    }));
    return { to: 'delete', deletions: all };
  }

  private isPrepared(id: string, { resetOncePer, turn }: Lifetime): boolean {
    const { preparedFor, usedIn } = this.slot(id);
    return preparedFor === resetOncePer || usedIn?.turn === turn;
  }

  private lasts(period: Period | undefined): boolean {
    return period !== undefined && !this.ended.has(period);
  }

  private emptySlotOf(user: Created): void {
    for (const [id, { created }] of this.slots) if (created === user) this.slots.delete(id);
  }

  private slot(id: string): Slot<Account, Created> {
    const slot = this.slots.get(id);
    if (!slot) throw new Error(`The worker holds no account for ${id}.`);
    return slot;
  }
}
