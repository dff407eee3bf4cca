// With `concurrentHooks`, users are made ahead and deleted in Playwright's main process. In a worker, Playwright would put
// those hooks' calls, pages and errors into whichever test is running, and a restart would lose their work.
import { selectors } from '@playwright/test';
import type { Fields } from '../adapter/app';
import type { Session } from '../clients/session';
import type { Use } from '../clients/site';
import { messageOf, PlainError, warn } from '../errors/messages';
import { SignInPacer } from '../hooks/sign-in-pacer';
import { catchStrayErrors } from '../hooks/stray-errors';
import { Leases } from '../leases/leases';
import type { Store } from '../leases/store';
import type { Account, KeptSessions } from '../sessions/kept-sessions';
import { Sessions } from '../sessions/sessions';
import { record } from '../state/run-events';
import type { RunState } from '../state/run-state';
import { CreatedUsers } from './created-users';
import { constantsFor } from './identity';
import type { Entry } from './ledger';
import { RunningShare } from './running-share';
import { type Target, toolsFor } from './sweeper';
import type { Wish } from './wishes';

/** Two are enough for hooks that take up to twice as long as a test. */
const SPARES_PER_WORKER = 2;
const CLOSING_WAIT_MS = 5000;

/** A project, by its position in the config, a test's options, and the worker's `constantsFor` the user. */
export type Place = { project: number; options: Use; usesFallback: boolean; constants: Fields };

/** Users of one kind can stand in for each other. */
export type Kind = Place & { wish: Wish; needsSession: boolean; needsReset: boolean };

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
  private readonly share: RunningShare;
  private readonly ending = new AbortController();
  private readonly givingUp = new AbortController();
  private deletesWork?: boolean;

  constructor(
    private readonly target: Target,
    private readonly store: Store,
    private readonly run: { state: RunState; kept: KeptSessions; workers: number },
  ) {
    this.leases = new Leases(store, 'the main process', target.settings.accountWaitSeconds);
    this.leases.note({ test: 'hooks in the background' });
    this.share = new RunningShare(this.leases, this.givingUp.signal);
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

  /**
   * Answers false if the worker must delete the user. Until a delete has worked here, the worker waits for the outcome, and
   * so its own share in `running` covers the hook. Later, a user that cannot be deleted stays in the ledger.
   */
  async delete({ entry, place }: { entry: Entry; place: Place }): Promise<boolean> {
    const { ledger, site } = this.toolsAt(place);
    if (this.deletesWork) this.track(this.besideTests(() => ledger.delete(entry, site)));
    if (this.deletesWork !== undefined) return this.deletesWork;
    try {
      const isDeleted = await catchStrayErrors(() => ledger.tryToDelete(entry, site));
      if (isDeleted) this.deletesWork ??= true;
      return isDeleted;
    } catch (error) {
      if (this.deletesWork === undefined)
        warnOf('A user could not be deleted in the background, so workers now delete theirs.', error);
      this.deletesWork ??= false;
      return false;
    }
  }

  /** Deletes the users that have been made and not taken. An exclusive test, for one, may have changed or removed them. */
  discardSpares(): void {
    for (const stock of this.stocks.values()) {
      for (const job of stock.jobs.filter(({ hasStarted }) => hasStarted)) this.track(this.discard(job));
      stock.jobs = stock.jobs.filter(({ hasStarted }) => !hasStarted);
    }
  }

  async close(): Promise<void> {
    this.ending.abort();
    const timer = setTimeout(() => this.givingUp.abort(), CLOSING_WAIT_MS);
    this.discardSpares();
    await Promise.all(this.unfinished);
    clearTimeout(timer);
    for (const { browser } of this.tools.values()) await browser.close();
  }

  private async discard({ spare, created }: Job): Promise<void> {
    await spare;
    if (created.isEmpty) return;
    if (!this.stocksHaveFailed()) record({ kind: 'unused' });
    await this.besideTests(() => created.deleteEnded({ all: true }));
  }

  private start({ kind, workerIndex }: Order): Job {
    const { hooks, ledger, sessions, site, name } = this.toolsAt(kind);
    const { owner } = this.store;
    const created = new CreatedUsers(ledger, hooks, workerIndex, { run: owner, worker: owner, project: name });
    const wait = { signal: this.ending.signal, isQuiet: true };
    const make = async (): Promise<Spare> => {
      wait.signal.throwIfAborted();
      job.hasStarted = true;
      const constants = await constantsFor(hooks, kind.wish, workerIndex);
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
    const ending: Promise<unknown> = work.catch(() => {}).then(() => this.unfinished.delete(ending));
    this.unfinished.add(ending);
  }

  private noteFailure(kind: Kind, error: unknown): void {
    if (this.ending.signal.aborted) return;
    if (!this.stocksHaveFailed())
      warnOf('A user could not be made ahead, so tests now make theirs as they start.', error);
    this.stockOf(kind).hasFailed = true;
  }

  private stocksHaveFailed(): boolean {
    return [...this.stocks.values()].some(({ hasFailed }) => hasFailed);
  }

  private besideTests<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.share.during(() => catchStrayErrors(work));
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
      const made = toolsFor(this.target, project, this.store, new SignInPacer(undefined, this.leases, this.store));
      tools = { ...made, sessions: new Sessions(made.hooks, this.run.kept, this.run.state) };
      this.tools.set(position, tools);
    }
    selectors.setTestIdAttribute(project.use.testIdAttribute ?? 'data-testid');
    return { ...tools, name: project.name, site: Object.assign(tools.sites.of(options), { usesFallback }) };
  }
}

function warnOf(problem: string, error: unknown): void {
  warn(
    `${problem} ${messageOf(error)}\nWith concurrentHooks, a hook may run outside any worker, where test.info() and ` +
      'what other hooks have stored in variables are not available.',
  );
}
