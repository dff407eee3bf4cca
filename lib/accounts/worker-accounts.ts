import type { App } from '../adapter/app';
import { PlainError, warn } from '../errors/messages';
import { accountKey, isAccount } from '../leases/keys';
import type { Leases, WaitOptions } from '../leases/leases';
import { type Account, type Sessions, UnusableAccountError } from '../sessions/sessions';
import type { RunState } from '../state/run-state';
import type { CreatedUsers } from './created-users';
import { AccountStatus, type Lifetime } from './lifetime';
import type { Pool } from './pool';

/**
 * Asks for one of the worker's accounts of a role. Slot 0 is `user` and `workerUser`, and `others` take the next free
 * slots of their roles. 'fresh' is a user that is created for `freshUser`.
 */
export type AccountRequest = { role: string; slot: number | 'fresh'; needsSession: boolean };

type HeldAccount = Account & { status: AccountStatus };

/** The accounts that one worker has: leased when the pool lists their role, and otherwise created. */
export class WorkerAccounts {
  /** By `idOf` the request that each answers. */
  private readonly held = new Map<string, HeldAccount>();
  /** Pool accounts that this worker has had, so that it can use their sessions again. */
  private readonly leasedBefore = new Map<string, Account>();
  /** For each role, the key of the pool account to come back to. */
  private readonly preferred = new Map<string, string>();
  private pool?: Pool;
  /** Set once `workerUser` has been asked for. That account is not returned until the worker ends. */
  workerUser?: AccountRequest;

  constructor(
    private readonly app: App,
    private readonly loadPool: () => Promise<Pool>,
    private readonly leases: Leases,
    private readonly created: CreatedUsers,
    private readonly sessions: Sessions,
    private readonly runState: RunState,
  ) {}

  /** Gets all the accounts together, ready for use. One that cannot be made ready is replaced, if it may be. */
  async acquire(requests: AccountRequest[], lifetime: Lifetime, wait: WaitOptions): Promise<void> {
    const pool = (this.pool ??= await this.loadPool());
    for (const request of requests) {
      this.check(request, pool);
      const isPrepared = this.held.get(idOf(request))?.status.isPreparedFor(lifetime);
      if (request.slot === 'fresh' && !isPrepared) this.forget([request]);
    }
    // This loop ends: each failed round discards an account, and a newly created user that fails throws.
    for (;;) {
      const missing = requests.filter((request) => !this.held.has(idOf(request)));
      const toLease = missing.filter(({ role, slot }) => slot !== 'fresh' && pool.lists(role));
      await this.lease(toLease, pool, wait);
      const ready: HeldAccount[] = [];
      for (const request of requests) {
        const account = this.held.get(idOf(request)) ?? (await this.create(request, lifetime, wait));
        if (!(await this.prepare(request, account, lifetime, wait))) break;
        ready.push(account);
      }
      if (ready.length === requests.length) return ready.forEach(({ status }) => status.markInUse(lifetime));
      // All together or not at all: nothing of this round is held during the next wait.
      this.forget(toLease);
      await this.leases.release(this.leases.holds.filter((key) => isAccount(key) && !this.leaseKeys().includes(key)));
    }
  }

  get(request: AccountRequest): Account {
    const account = this.held.get(idOf(request));
    if (!account) throw new Error(`The "${request.role}" account has been returned: its test is over.`);
    return account;
  }

  /** Ends the leases of all locks and pool accounts, except that of `workerUser`. Created users stay. */
  releaseLeases(): Promise<void> {
    for (const [id, { isPooled }] of this.held) if (isPooled && !this.isWorkerUser(id)) this.held.delete(id);
    const kept = this.leaseKeys();
    // Whatever is still leased is workerUser's, so that is what waiters are told.
    this.leases.note({ test: 'workerUser' });
    return this.leases.release(this.leases.holds.filter((key) => !kept.includes(key)));
  }

  private check({ role, slot }: AccountRequest, pool: Pool): void {
    if (!this.app.roles.includes(role)) {
      throw new PlainError(
        `There is no role "${role}". The roles in fixtures/app.ts are: ${this.app.roles.join(', ')}.`,
      );
    }
    if (this.app.createUser || (slot !== 'fresh' && pool.lists(role))) return;
    throw new PlainError(
      slot === 'fresh'
        ? 'freshUser needs a createUser hook. Add one to fixtures/app.ts, or leave this test out.'
        : `No "${role}" user is to be had. List some in ACCOUNTS_FILE or ACCOUNTS, or add createUser to fixtures/app.ts.`,
    );
  }

  private async lease(requests: AccountRequest[], pool: Pool, wait: WaitOptions): Promise<void> {
    if (requests.length === 0) return;
    const setAside = this.runState.setAsideReasons();
    const count = (role: string) => requests.filter((request) => request.role === role).length;
    const asks = requests.map((request) => {
      return { request, want: pool.want(request.role, count(request.role), this.leaseKeys(), setAside) };
    });
    // The scarcest first, and the default role last among equals, since most tests need that one.
    const isDefault = ({ role }: AccountRequest) => Number(role === this.app.roles[0]);
    asks.sort((a, b) => a.want.anyOf.length - b.want.anyOf.length || isDefault(a.request) - isDefault(b.request));

    const wants = asks.map(({ want }) => want);
    const keys = await this.leases.take(wants, wait);
    for (const [position, { request }] of asks.entries()) {
      const user = pool.user(keys[position]);
      const key = accountKey(user.username);
      const session = this.leasedBefore.get(key)?.session;
      const account = { user, isPooled: true, session, status: AccountStatus.leased() };
      this.leasedBefore.set(key, account);
      this.held.set(idOf(request), account);
      if (request.slot === 0) this.preferred.set(request.role, key);
    }
    this.leases.note({ prefers: [...this.preferred.values()] });
  }

  private async create(request: AccountRequest, lifetime: Lifetime, wait: WaitOptions): Promise<HeldAccount> {
    wait.signal.throwIfAborted();
    const deleteAfter = lifetime.deleteAfter[request.slot === 'fresh' ? 'freshUser' : 'user'];
    const user = await this.created.create(request.role, deleteAfter);
    const account = { user, isPooled: false, status: AccountStatus.created(lifetime) };
    this.held.set(idOf(request), account);
    return account;
  }

  /** Resets and signs in as needed. Answers false if the account is unusable and another may replace it. */
  private async prepare(request: AccountRequest, account: HeldAccount, lifetime: Lifetime, wait: WaitOptions) {
    const { user, status } = account;
    // It may have been set aside while this worker waited for it.
    if (status.isJustLeased && this.runState.setAsideReasons().has(user.username)) {
      this.forget([request]);
      return false;
    }
    const mustReset = status.needsReset(lifetime) && this.app.resetUser !== undefined;
    try {
      if (mustReset) await this.sessions.reset(account, wait);
      else if (request.needsSession && status.needsSessionCheck(lifetime))
        await this.sessions.ensureSession(account, wait);
    } catch (error) {
      if (!(error instanceof UnusableAccountError)) throw error;
      if (account.isPooled) this.runState.setAside(user, error.message);
      if (!status.mayBeReplaced(lifetime) || this.isWorkerUser(idOf(request))) throw error;
      warn(`${user.username} is set aside for this run. ${error.message}`);
      this.forget([request]);
      return false;
    }
    status.markPrepared(lifetime, { wasReset: mustReset, hasSession: mustReset || request.needsSession });
    return true;
  }

  private forget(requests: AccountRequest[]): void {
    for (const request of requests) this.held.delete(idOf(request));
  }

  private leaseKeys(): string[] {
    return [...this.held.values()].filter(({ isPooled }) => isPooled).map(({ user }) => accountKey(user.username));
  }

  private isWorkerUser(id: string): boolean {
    return this.workerUser !== undefined && idOf(this.workerUser) === id;
  }
}

function idOf({ role, slot }: AccountRequest): string {
  return `${slot} ${role}`;
}
