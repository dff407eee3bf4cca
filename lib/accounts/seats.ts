import type { App } from '../app';
import { accountKey, isAccount } from '../leases/keys';
import type { Asker, Leases } from '../leases/leases';
import { PlainError, warn } from '../messages';
import type { Scope } from '../scope';
import { type Account, type Sessions, SetAside } from '../sessions/sessions';
import type { CreatedUsers } from './created-users';
import type { Journal } from './journal';
import type { Roster } from './roster';

/** A place for a user in a test: the worker's `nth` of a role, or a fresh one. */
export type Seat = { role: string; nth: number | 'fresh'; signIn: boolean };

/** How long what is done to an account stays good. */
export type Terms = Asker & {
  /** It may not be swapped for another within this scope. */
  heldFor: Scope;
  /** It is reset when it was last used in another scope. With no scope, it is made ready for whichever comes first. */
  cleanFor: Scope | undefined;
  signedInFor: Scope;
  mayReset: boolean;
};

type Occupant = Account & { lastUse: Scope | 'unknown' | 'none'; heldFor?: Scope; signedInFor?: Scope };

const WORKER: Scope = { ended: false };

/** Fills one worker's seats: from the pool when it lists the role, and otherwise with created users. */
export class Seats {
  private readonly occupants = new Map<string, Occupant>();
  /** Pool accounts that this worker has had, so that it can use their sessions again. */
  private readonly known = new Map<string, Account>();
  private readonly usual = new Map<string, string>();
  private roster?: Roster;
  pinned?: Seat;

  constructor(
    private readonly app: App,
    private readonly loadRoster: () => Promise<Roster>,
    private readonly leases: Leases,
    private readonly created: CreatedUsers,
    private readonly sessions: Sessions,
    private readonly journal: Journal,
  ) {}

  /** Accounts for all the seats together, ready for use. One that cannot be made ready is replaced, if it may be. */
  async fill(seats: Seat[], terms: Terms): Promise<void> {
    const roster = (this.roster ??= await this.loadRoster());
    for (const seat of seats) {
      this.check(seat, roster);
      if (seat.nth === 'fresh' && this.occupants.get(idOf(seat))?.lastUse !== terms.cleanFor) this.vacate([seat]);
    }
    // Ends, since each round sets aside a pool account or a user that was created before this call.
    for (;;) {
      const empty = seats.filter((seat) => !this.occupants.has(idOf(seat)));
      const pooled = empty.filter((seat) => seat.nth !== 'fresh' && roster.lists(seat.role));
      await this.lease(pooled, roster, terms);
      const ready: Occupant[] = [];
      for (const seat of seats) {
        const occupant = this.occupants.get(idOf(seat)) ?? (await this.create(seat, terms));
        if (!(await this.prepare(seat, occupant, terms))) break;
        ready.push(occupant);
      }
      if (ready.length === seats.length) return ready.forEach((one) => (one.heldFor = terms.heldFor));
      // All together or not at all: nothing of this round is held during the next wait.
      this.vacate(pooled);
      await this.leases.release(this.leases.holds.filter((key) => isAccount(key) && !this.keys().includes(key)));
    }
  }

  at(seat: Seat): Account {
    const occupant = this.occupants.get(idOf(seat));
    if (!occupant) throw new Error(`The "${seat.role}" account has been returned: its test is over.`);
    return occupant;
  }

  /** Empties the seats of pool accounts. Answers the keys that must stay held. */
  leave(): string[] {
    for (const [id, { isPooled }] of this.occupants) if (isPooled && !this.isPinned(id)) this.occupants.delete(id);
    return this.keys();
  }

  private check({ role, nth }: Seat, roster: Roster): void {
    if (!this.app.roles.includes(role)) {
      throw new PlainError(
        `There is no role "${role}". The roles in fixtures/app.ts are: ${this.app.roles.join(', ')}.`,
      );
    }
    if (this.app.createUser || (nth !== 'fresh' && roster.lists(role))) return;
    throw new PlainError(
      nth === 'fresh'
        ? 'freshUser needs a createUser hook. Add one to fixtures/app.ts, or leave this test out.'
        : `No "${role}" user is to be had. List some in ACCOUNTS_FILE or ACCOUNTS, or add createUser to fixtures/app.ts.`,
    );
  }

  private async lease(seats: Seat[], roster: Roster, terms: Terms): Promise<void> {
    if (seats.length === 0) return;
    const setAside = this.journal.reasons();
    const count = (role: string) => seats.filter((seat) => seat.role === role).length;
    const asks = seats.map((seat) => ({ seat, ...roster.want(seat.role, count(seat.role), this.keys(), setAside) }));
    // The scarcest first, and the default role last among equals, since most tests need that one.
    const isDefault = (seat: Seat) => Number(seat.role === this.app.roles[0]);
    asks.sort((a, b) => a.anyOf.length - b.anyOf.length || isDefault(a.seat) - isDefault(b.seat));

    const wants = asks.map(({ what, anyOf }) => ({ what, anyOf }));
    const keys = await this.leases.take(wants, terms);
    for (const [index, { seat }] of asks.entries()) {
      const user = roster.user(keys[index]);
      const key = accountKey(user.username);
      const occupant: Occupant = { user, isPooled: true, session: this.known.get(key)?.session, lastUse: 'unknown' };
      this.known.set(key, occupant);
      this.occupants.set(idOf(seat), occupant);
      if (seat.nth === 0) this.usual.set(seat.role, key);
    }
    this.leases.note({ prefers: [...this.usual.values()] });
  }

  private async create(seat: Seat, terms: Terms): Promise<Occupant> {
    terms.signal.throwIfAborted();
    const user = await this.created.create(seat.role, (seat.nth === 'fresh' && terms.cleanFor) || WORKER);
    // Held from the start: if a new user cannot sign in, another would do no better.
    const occupant: Occupant = { user, isPooled: false, lastUse: 'none', heldFor: terms.heldFor };
    this.occupants.set(idOf(seat), occupant);
    return occupant;
  }

  /** Answers false if the account is unusable and another may take its seat. */
  private async prepare(seat: Seat, occupant: Occupant, terms: Terms): Promise<boolean> {
    // It may have been set aside while this worker waited for it.
    if (occupant.lastUse === 'unknown' && this.journal.reasons().has(occupant.user.username)) {
      this.vacate([seat]);
      return false;
    }
    const isDirty = occupant.lastUse !== 'none' && occupant.lastUse !== terms.cleanFor;
    const mustReset = isDirty && terms.mayReset && this.app.resetUser !== undefined;
    try {
      if (mustReset) await this.sessions.reset(occupant, terms);
      else if (seat.signIn && occupant.signedInFor !== terms.signedInFor) await this.sessions.signIn(occupant, terms);
    } catch (error) {
      if (!(error instanceof SetAside)) throw error;
      if (occupant.isPooled) this.journal.setAside(occupant.user, error.message);
      if (occupant.heldFor === terms.heldFor || this.isPinned(idOf(seat))) throw error;
      warn(`${occupant.user.username} is set aside for this run. ${error.message}`);
      this.vacate([seat]);
      return false;
    }
    if (mustReset || seat.signIn) occupant.signedInFor = terms.signedInFor;
    occupant.lastUse = terms.cleanFor ?? (isDirty && !mustReset ? occupant.lastUse : 'none');
    return true;
  }

  private vacate(seats: Seat[]): void {
    for (const seat of seats) this.occupants.delete(idOf(seat));
  }

  private keys(): string[] {
    return [...this.occupants.values()].filter(({ isPooled }) => isPooled).map(({ user }) => accountKey(user.username));
  }

  private isPinned(id: string): boolean {
    return this.pinned !== undefined && idOf(this.pinned) === id;
  }
}

function idOf({ role, nth }: Seat): string {
  return `${nth} ${role}`;
}
