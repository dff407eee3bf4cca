import type { TestInfo } from '@playwright/test';
import type { Seat, Terms } from '../accounts/seats';
import type { Identity, User } from '../app';
import { EXCLUSIVE, isAccount, lockKey, RUNNING } from '../leases/keys';
import { wantOf } from '../leases/leases';
import { messageOf, PlainError, warn } from '../messages';
import type { Scope } from '../scope';
import type { Account } from '../sessions/sessions';
import type { Parts } from './parts';
import { currentBlock, serialBlockOf, whenOutOf } from './serial-block';
import { Turn, type TurnOptions } from './turn';

const CLOSING_WAIT_MS = 5000;

type Block = Scope & { id: object; stopWatching: () => void };

/** One worker's accounts and locks over time: taken as a test needs them, and returned when it or its block ends. */
export class Lane {
  private turn?: Turn;
  private block?: Block;
  private readonly abandoned = new WeakSet<object>();
  private readonly closing = new AbortController();
  private queue: Promise<unknown> = Promise.resolve();

  constructor(readonly parts: Parts) {
    // Nobody catches this, so Playwright fails the test and stops it at once.
    parts.store.onLost = (error) => {
      if (this.turn) throw error;
    };
  }

  /** Waits for the test's locks, and for the end of any exclusive test. */
  begin(testInfo: TestInfo, options: TurnOptions): Promise<Turn> {
    return this.inOrder(async () => {
      const { leases, created, seats, journal } = this.parts;
      await this.enterBlock(serialBlockOf(testInfo));
      this.closing.signal.throwIfAborted();
      const turn = (this.turn = new Turn(testInfo, options, this.block, journal));
      const locks = testInfo.locks.map(lockKey).sort((a, b) => Number(b === EXCLUSIVE) - Number(a === EXCLUSIVE));
      const missing = [...locks, RUNNING].filter((key) => !leases.holds.includes(key));
      // A lock that has covered the step before as well as this one is never handed back.
      const spare = [...leases.holds.filter((key) => !isAccount(key) && !locks.includes(key)), ...missing];
      leases.note({ test: testInfo.title, spare });
      try {
        await leases.take(missing.map(wantOf), turn.terms);
        await created.deleteEnded();
        // Playwright sets workerUser up once, so there is no telling which of the later tests use it.
        if (seats.pinned) await this.fill(turn, [{ ...seats.pinned, signIn: false }]);
      } catch (error) {
        turn.end();
        await this.finish().catch(() => {});
        throw error;
      }
      return turn;
    });
  }

  /** The test's own account. Those of `otherRoles` are taken with it. */
  async account(turn: Turn): Promise<Account> {
    await this.inOrder(() => this.fill(turn, [turn.seat, ...turn.otherSeats]));
    return this.parts.seats.at(turn.seat);
  }

  async otherAccounts(turn: Turn): Promise<Account[]> {
    await (turn.usesOwnAccount() ? this.account(turn) : this.inOrder(() => this.fill(turn, turn.otherSeats)));
    return turn.otherSeats.map((seat) => this.parts.seats.at(seat));
  }

  newIdentity(turn: Turn): Promise<Identity> {
    return this.parts.created.newIdentity(turn.options.role, turn.identityScope);
  }

  /** The worker's user in the default role, held from now until the worker ends. */
  pin(mayReset: boolean): Promise<User> {
    return this.inOrder(async () => {
      const { app, seats, leases } = this.parts;
      const seat: Seat = { role: app.roles[0], nth: 0, signIn: true };
      // A beforeAll hook can be the first sign that the block before is over.
      if (!this.turn) await this.enterBlock(currentBlock());
      const isBetweenTests = !leases.holds.includes(RUNNING);
      const terms = this.termsBetweenTests(this.closing.signal, mayReset);
      if (isBetweenTests) await this.startOutsideTests('workerUser', terms);
      try {
        await (this.turn ? this.fill(this.turn, [seat]) : seats.fill([seat], terms));
        seats.pinned = seat;
        return seats.at(seat).user;
      } finally {
        if (isBetweenTests && !this.block) await this.letGo();
      }
    });
  }

  end(turn: Turn): Promise<void> {
    // After Ctrl-C or a timeout, one of its fixtures may still be waiting.
    turn.end();
    return this.inOrder(() => this.finish());
  }

  close(): Promise<void> {
    this.closing.abort(new PlainError('The worker is stopping.'));
    this.turn?.stop();
    return this.inOrder(async () => {
      const { created, seats, browser, store } = this.parts;
      this.turn = undefined;
      this.block?.stopWatching();
      seats.pinned = undefined;
      try {
        if (created.isEmpty) return;
        // Deleting is worth a try even if the store has failed. But after a long exclusive test it is left to a sweep.
        const patience = AbortSignal.timeout(CLOSING_WAIT_MS);
        const start = () => this.startOutsideTests('deleting its users', this.termsBetweenTests(patience, false));
        const failure: unknown = await this.letGo()
          .then(start)
          .catch((error: unknown) => error);
        if (!patience.aborted || failure !== patience.reason) await created.deleteEnded({ all: true });
      } finally {
        await browser.close().finally(() => store.close());
      }
    });
  }

  private async fill(turn: Turn, seats: Seat[]): Promise<void> {
    await this.parts.seats.fill(seats, turn.terms);
    for (const seat of seats) turn.noteUser(this.parts.seats.at(seat).user);
  }

  private async finish(): Promise<void> {
    try {
      await this.parts.created.deleteEnded();
    } finally {
      this.turn = undefined;
      await (this.block ? this.parts.leases.release([]) : this.letGo());
    }
  }

  private async enterBlock(id: object | undefined): Promise<void> {
    if (id && id === this.block?.id) return;
    if (this.block) await this.leaveBlock(this.block);
    this.parts.leases.arrive();
    if (!id) return;
    if (this.abandoned.has(id)) {
      throw new PlainError('This serial block paused between two tests, so its accounts were returned. Run it again.');
    }
    const stopWatching = whenOutOf(id, () => {
      this.inOrder(() => this.leaveBlock(block, { abandoned: true })).catch((error) => warn(messageOf(error)));
    });
    const block = (this.block = { id, ended: false, stopWatching });
  }

  private async leaveBlock(block: Block, { abandoned = false } = {}): Promise<void> {
    if (block.ended) return;
    block.ended = true;
    block.stopWatching();
    if (abandoned) this.abandoned.add(block.id);
    this.block = undefined;
    await this.letGo();
  }

  private letGo(): Promise<void> {
    const { leases, seats } = this.parts;
    const kept = seats.leave();
    leases.note({ test: 'workerUser' });
    return leases.release(leases.holds.filter((key) => !kept.includes(key)));
  }

  /** Hooks use the application too, so they also keep clear of exclusive tests. */
  private async startOutsideTests(test: string, terms: Terms): Promise<void> {
    this.parts.leases.arrive();
    this.parts.leases.note({ test, spare: [RUNNING] });
    await this.parts.leases.take([wantOf(RUNNING)], terms);
  }

  private termsBetweenTests(signal: AbortSignal, mayReset: boolean): Terms {
    const scope = { ended: true };
    return {
      signal,
      mayReset,
      waited: () => {},
      heldFor: this.block ?? scope,
      cleanFor: this.block,
      signedInFor: scope,
    };
  }

  /** Playwright does not wait for a fixture that it has interrupted, so calls could otherwise overlap. */
  private inOrder<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => {});
    return result;
  }
}
