// With `concurrentHooks`, users are made ahead and deleted in Playwright's main process. In a worker, Playwright would put
// those hooks' calls, pages and errors into whichever test is running, and a restart would lose their work.
import { selectors } from '@playwright/test';
import type { Fields } from '../adapter/app';
import type { Session } from '../clients/session';
import type { Use } from '../clients/site';
import { messageOf, PlainError, warn } from '../errors/messages';
import { SignInPacer } from '../hooks/sign-in-pacer';
import { catchStrayErrors } from '../hooks/stray-errors';
import { RUNNING } from '../leases/keys';
import { Leases, wantOf } from '../leases/leases';
import type { Store } from '../leases/store';
import type { Account, KeptSessions } from '../sessions/kept-sessions';
import { Sessions } from '../sessions/sessions';
import { oneAtATime } from '../state/one-at-a-time';
import { record } from '../state/run-events';
import type { RunState } from '../state/run-state';
import { CreatedUsers } from './created-users';
import type { Entry } from './ledger';
import { type Target, toolsFor } from './sweeper';
import type { Wish } from './wishes';

/** Two are enough for hooks that take up to twice as long as a test. */
const SPARES_PER_WORKER = 2;
const CLOSING_WAIT_MS = 5000;

/** A project, by its position in the config, and a test's options. */
export type Place = { project: number; options: Use; usesFallback: boolean };

/** Users of one kind can stand in for each other. See `CreatedUsers.constantsFor`. */
export type Kind = Place & { wish: Wish; constants: Fields; needsSession: boolean; needsReset: boolean };

/** A user that was made ahead. `givenMail` has the ids of the messages that its hooks have read. */
export type Spare = { entry: Entry; session?: Session; givenMail?: Set<string> };

/** `workerIndex` only goes into the username. */
type Order = { kind: Kind; workerIndex: number };
type Job = { hasStarted: boolean; spare: Promise<Spare | undefined>; created: CreatedUsers };
type Stock = { jobs: Job[]; freshAsked: number; hasFailed: boolean };

export class Background {
  private readonly stocks = new Map<string, Stock>();
  private readonly tools = new Map<number, ReturnType<typeof toolsFor> & { sessions: Sessions }>();
  private readonly unfinished = new Set<Promise<unknown>>();
  private readonly leases: Leases;
  private readonly pacer: SignInPacer;
  private readonly inOrder = oneAtATime();
  private readonly ending = new AbortController();
  private readonly givingUp = new AbortController();
  private running = 0;

  constructor(
    private readonly target: Target,
    private readonly store: Store,
    private readonly run: { state: RunState; kept: KeptSessions; workers: number },
  ) {
    this.leases = new Leases(store, 'the main process', target.settings.accountWaitSeconds);
    this.leases.note({ test: 'hooks in the background' });
    this.pacer = new SignInPacer(target.app.signInGapMs, this.leases, store);
  }

  /** Undefined if none is ready or on its way. One that has not started may be waiting for the caller's test to end. */
  take({ isFresh, ...order }: Order & { isFresh: boolean }): Promise<Spare | undefined> | undefined {
    const stock = this.stockOf(order.kind);
    const before = stock.jobs.length;
    const job = stock.jobs.at(0)?.hasStarted ? stock.jobs.shift() : undefined;
    if (isFresh) stock.freshAsked++;
    this.stockUp({ ...order, count: isFresh ? stock.freshAsked + 1 : before });
    return job?.spare;
  }

  stockUp({ count, ...order }: Order & { count: number }): void {
    const { jobs, hasFailed } = this.stockOf(order.kind);
    const wanted = hasFailed ? 0 : Math.min(count, SPARES_PER_WORKER * this.run.workers);
    while (jobs.length < wanted) jobs.push(this.start(order));
  }

  /** If it cannot even be tried, the user stays in the ledger for the sweep at the run's end. */
  delete({ entry, place }: { entry: Entry; place: Place }): true {
    const { ledger, site } = this.toolsAt(place);
    this.track(this.besideTests(() => ledger.delete(entry, site)).catch(() => {}));
    return true;
  }

  /** Deletes the users that no test has taken. */
  async close(): Promise<void> {
    this.ending.abort();
    const timer = setTimeout(() => this.givingUp.abort(), CLOSING_WAIT_MS);
    const discard = async ({ spare, created }: Job) => {
      await spare;
      if (created.isEmpty) return;
      record({ kind: 'unused' });
      await this.besideTests(() => created.deleteEnded({ all: true }));
    };
    await Promise.allSettled([
      ...this.unfinished,
      ...[...this.stocks.values()].flatMap(({ jobs }) => jobs.map(discard)),
    ]);
    clearTimeout(timer);
    for (const { browser } of this.tools.values()) await browser.close();
  }

  private start({ kind, workerIndex }: Order): Job {
    const { hooks, ledger, sessions, site, name } = this.toolsAt(kind);
    const { owner } = this.store;
    const created = new CreatedUsers(ledger, hooks, workerIndex, { run: owner, worker: owner, project: name });
    const wait = { signal: this.ending.signal, isQuiet: true };
    const make = async (): Promise<Spare> => {
      wait.signal.throwIfAborted();
      job.hasStarted = true;
      const constants = await created.constantsFor(kind.wish);
      const differing = Object.keys({ ...constants, ...kind.constants }).find(
        (name) => constants[name] !== kind.constants[name],
      );
      if (differing) throw new PlainError(`identity gives another ${differing} in each process.`);
      const entry = await created.create(kind.wish, site, { ended: false }, wait);
      const account: Account = { user: entry.user, site, isPooled: false };
      if (kind.needsReset) await sessions.reset(account, wait);
      else if (kind.needsSession) await sessions.ensureSession(account, wait);
      return { entry, session: account.session, givenMail: hooks.mailboxes.givenTo(entry.user) };
    };
    const spare = this.besideTests(make).catch((error: unknown) => void this.noteFailure(kind, error));
    const job: Job = { hasStarted: false, spare, created };
    this.track(spare);
    return job;
  }

  /** The run's last sweep must not delete a user that is still being created, as for a worker that has died. */
  private track(work: Promise<unknown>): void {
    this.unfinished.add(work);
    void work.then(() => this.unfinished.delete(work));
  }

  private noteFailure(kind: Kind, error: unknown): void {
    const isFirst = ![...this.stocks.values()].some(({ hasFailed }) => hasFailed);
    this.stockOf(kind).hasFailed = true;
    if (this.ending.signal.aborted || !isFirst) return;
    warn(
      `A user could not be made ahead, so tests now make theirs as they start. ${messageOf(error)}\n` +
        'With concurrentHooks, a hook may run outside any worker, where test.info() and what other hooks have stored in ' +
        'variables are not available.',
    );
  }

  /** Hooks use the application too, so they keep clear of exclusive tests. Those that overlap have one share. */
  private async besideTests<Result>(work: () => Promise<Result>): Promise<Result> {
    const { leases } = this;
    await this.inOrder(async () => {
      if (!leases.holds.includes(RUNNING)) {
        await leases.setClock();
        leases.arrive();
        await leases.take([wantOf(RUNNING)], { signal: this.givingUp.signal, isQuiet: true });
      }
      this.running++;
    });
    try {
      return await catchStrayErrors(work);
    } finally {
      await this.inOrder(async () => (--this.running === 0 ? leases.release([RUNNING]) : undefined));
    }
  }

  private stockOf(kind: Kind): Stock {
    const key = JSON.stringify(kind);
    const stock = this.stocks.get(key) ?? { jobs: [], freshAsked: 0, hasFailed: false };
    this.stocks.set(key, stock);
    return stock;
  }

  private toolsAt({ project: position, options, usesFallback }: Place) {
    const project = this.target.projects[position];
    let tools = this.tools.get(position);
    if (!tools) {
      const made = toolsFor(this.target, project, this.store, this.pacer);
      tools = { ...made, sessions: new Sessions(made.hooks, this.run.kept, this.run.state) };
      this.tools.set(position, tools);
    }
    selectors.setTestIdAttribute(project.use.testIdAttribute ?? 'data-testid');
    return { ...tools, name: project.name, site: Object.assign(tools.sites.of(options), { usesFallback }) };
  }
}
