import type { App, User } from '../adapter/app';
import { ADAPTER_FILE } from '../adapter/file';
import { reachSameTenant } from '../clients/fallback';
import type { Site } from '../clients/site';
import { PlainError, warn } from '../errors/messages';
import { UnusableAccountError } from '../hooks/retries';
import { accountKey, isAccount } from '../leases/keys';
import type { Leases, WaitOptions } from '../leases/leases';
import type { Account, KeptSessions } from '../sessions/kept-sessions';
import type { Sessions } from '../sessions/sessions';
import { record } from '../state/run-events';
import type { RunState } from '../state/run-state';
import type { CreatedUser, CreatedUsers } from './created-users';
import { forEachUser } from './each-user';
import { AccountStatus, type Lifetime } from './lifetime';
import type { Pool } from './pool';
import { PoolLeases } from './pool-leases';
import type { SpareUsers } from './spare-users';
import { keyOfWish, meets, type Wish } from './wishes';

/**
 * Asks for one of the worker's accounts that meet a wish. Slot 0 is `user` and `workerUser`, and `others` take the next
 * free slots of their wishes. 'fresh' is a user that is created for `freshUser`. `own` is set for `user`.
 */
export type AccountRequest = Wish & {
  slot: number | 'fresh';
  needsSession: boolean;
  own?: { leavesWorkerSlot: boolean };
};

/** For what time and at which address accounts are wanted, and how to wait for them. */
export type Occasion = { lifetime: Lifetime; site: Site; wait: WaitOptions };

type HeldAccount = { account: Account; status: AccountStatus; created?: CreatedUser };

type Services = {
  app: App;
  leases: Leases;
  created: CreatedUsers;
  spares: SpareUsers;
  sessions: Sessions;
  kept: KeptSessions;
  runState: RunState;
};

/** The accounts that one worker has: leased when the pool lists their role, and otherwise created. */
export class WorkerAccounts {
  readonly poolLeases: PoolLeases;
  /** By the `idOf` the request that each answers. */
  private readonly held = new Map<string, HeldAccount>();
  /** Pool accounts that this worker has had, by address and username, so that it can use their sessions again. */
  private readonly leasedBefore = new Map<string, Account>();
  /** By address. */
  private readonly pools = new Map<string, Pool>();
  private hasHadFreshUser = false;
  /** Set once `workerUser` has been asked for. That account is not returned until the worker ends. */
  workerUser?: { request: AccountRequest; site: Site; user: User };

  constructor(
    private readonly services: Services,
    private readonly loadPool: (site: Site) => Promise<Pool>,
  ) {
    this.poolLeases = new PoolLeases(services.leases, services.runState, services.app.roles[0]);
  }

  /** Gets all the accounts together, ready for use. One that cannot be made ready is replaced, if it may be. */
  async acquire(requests: AccountRequest[], occasion: Occasion): Promise<Account[]> {
    const { app, leases, spares } = this.services;
    const { lifetime, site } = occasion;
    const pool = this.pools.get(site.address) ?? (await this.loadPool(site));
    this.pools.set(site.address, pool);
    const asks = requests.map((request) => ({ request, id: this.idOf(request, site) }));
    for (const { request, id } of asks) {
      checkAvailable(request, app, pool);
      this.dropUnsuitable(id, request, occasion);
    }
    // This loop ends: each failed round discards an account, and a user that this worker creates and that fails throws.
    for (let round = 0; ; round++) {
      const toLease = asks.filter(({ request, id }) => this.isLeased(request, site) && !this.held.has(id));
      const users = await this.poolLeases.take(toLease, pool, this.leaseKeys(), occasion);
      const ready: HeldAccount[] = [];
      const jobs = asks.map(({ request, id }, position) => {
        const user = users.get(id);
        if (user) this.held.set(id, { account: this.poolAccount(user, site), status: AccountStatus.leased() });
        const run = async () => {
          const held = (ready[position] = this.held.get(id) ?? (await this.create(request, occasion, round === 0)));
          this.held.set(id, held);
          const isReady = await this.prepare(id, request, held, occasion);
          if (!isReady) this.held.delete(id);
          return isReady;
        };
        return { run, couldBeHidden: request.slot === 'fresh' && this.hasHadFreshUser };
      });
      if (await forEachUser(app, jobs).finally(() => spares.settled)) {
        for (const { status } of ready) status.markInUse(lifetime);
        return ready.map(({ account }) => account);
      }
      // All together or not at all: nothing of this round is held during the next wait.
      for (const { id } of toLease) this.held.delete(id);
      await leases.release(leases.holds.filter((key) => isAccount(key) && !this.leaseKeys().includes(key)));
    }
  }

  /** Ends the leases of all locks and pool accounts, except those of `workerUser` and of an open group. Created users stay. */
  releaseLeases(): Promise<void> {
    const { leases } = this.services;
    for (const [id, { account, status }] of this.held) {
      if (account.isPooled && !status.isKeptForGroup && !this.isWorkerUser(id)) this.held.delete(id);
    }
    const kept = this.leaseKeys();
    // Waiters are told who has whatever is still leased.
    leases.note({ test: this.workerUser ? 'workerUser' : 'a group with a beforeAll hook' });
    return leases.release(leases.holds.filter((key) => !kept.includes(key)));
  }

  forgetServerData(): void {
    for (const [id, { created }] of this.held) {
      if (!created) continue;
      if (this.isWorkerUser(id)) {
        throw new PlainError(
          'restoreServer would remove workerUser. Use user instead, or seed that account and list it in the pool.',
        );
      }
      this.services.created.retire(created);
      this.held.delete(id);
    }
    this.services.spares.discard();
    for (const account of this.leasedBefore.values()) this.services.kept.drop(account);
  }

  private async create(request: AccountRequest, occasion: Occasion, isFirstTry: boolean): Promise<HeldAccount> {
    const { app, created, spares } = this.services;
    const { lifetime, site, wait } = occasion;
    const { role, attributes, needsSession } = request;
    const isFresh = request.slot === 'fresh';
    this.hasHadFreshUser ||= isFresh;
    const deleteAfter = lifetime.deleteAfter[isFresh ? 'freshUser' : 'user'];
    const needsReset = lifetime.mayReset && app.resetUser !== undefined;
    const needs = { wish: { role, attributes }, site, needsSession, needsReset };
    const spare = isFresh && isFirstTry ? spares.take(needs) : undefined;
    if (spare) {
      created.adopt(spare.created, deleteAfter);
      return { ...spare, status: AccountStatus.madeAhead() };
    }
    const creating = created.create(request, site, { deleteAfter, isFresh }, wait);
    if (isFresh && isFirstTry && app.concurrentHooks) spares.restock(needs, wait);
    const made = await creating;
    const account = { user: made.entry.user, site, isPooled: false };
    return { account, status: AccountStatus.created(lifetime), created: made };
  }

  /** Lets go of a created user that this test is not to get: an earlier test's fresh one, or one of another tenant. */
  private dropUnsuitable(id: string, { slot }: AccountRequest, { lifetime, site }: Occasion): void {
    const { status, created } = this.held.get(id) ?? {};
    if (!status || !created) return;
    if (slot === 'fresh' && !status.isPreparedFor(lifetime)) this.held.delete(id);
    else if (!isAt(site, created) && status.mayBeReplaced(lifetime) && !this.isWorkerUser(id)) {
      this.services.created.retire(created);
      this.held.delete(id);
    }
  }

  /** Resets and signs in as needed. Answers false if the account is unusable and another may replace it. */
  private async prepare(id: string, request: AccountRequest, held: HeldAccount, { lifetime, site, wait }: Occasion) {
    const { app, sessions, runState } = this.services;
    const { status, created } = held;
    if (held.account.isPooled) held.account = this.poolAccount(held.account.user, site);
    // A user that has to be kept, as for a serial block, stays in its tenant whatever this test's options are.
    const hookSite = !created || isAt(site, created) ? site : created.site;
    const account = Object.assign(held.account, { site: hookSite, testSite: site });
    const { user } = account;
    // It may have been set aside while this worker waited for it.
    if (status.isJustLeased && runState.setAsideReasons(site.address).has(user.username)) return false;
    const mustReset = status.needsReset(lifetime) && app.resetUser !== undefined;
    const mustCheck = request.needsSession && (status.needsSessionCheck(lifetime) || !account.session);
    try {
      if (mustReset) await sessions.reset(account, wait);
      else if (mustCheck) await sessions.ensureSession(account, wait);
    } catch (error) {
      if (!(error instanceof UnusableAccountError)) throw error;
      if (account.isPooled) runState.setAside(user, site.address, error.message);
      if (!status.mayBeReplaced(lifetime) || this.isWorkerUser(id)) throw error;
      record({ kind: 'set aside', username: user.username });
      warn(`${user.username} is set aside for this run. ${error.message}`);
      return false;
    }
    status.markPrepared(lifetime, { wasReset: mustReset, hasSession: mustReset || request.needsSession });
    return true;
  }

  private poolAccount(user: User, site: Site): Account {
    const key = `${site.address} ${user.username}`;
    const account = this.leasedBefore.get(key) ?? { user, site, isPooled: true };
    this.leasedBefore.set(key, account);
    return account;
  }

  private leaseKeys(): string[] {
    return [...this.held.values()].flatMap(({ account }) =>
      account.isPooled ? accountKey(account.user.username) : [],
    );
  }

  private isLeased({ role, slot }: AccountRequest, site: Site): boolean {
    return slot !== 'fresh' && Boolean(this.pools.get(site.address)?.lists(role));
  }

  private isWorkerUser(id: string): boolean {
    return this.workerUser !== undefined && this.idOf(this.workerUser.request, this.workerUser.site) === id;
  }

  /** A pool account is one account at every address that has its pool. A created user exists only where it was made. */
  private idOf(request: AccountRequest, site: Site): string {
    const where = this.isLeased(request, site) ? this.pools.get(site.address)?.id : site.address;
    const idFor = (wish: Wish) => `${request.slot} ${keyOfWish(wish)} ${where}`;
    const [exact, plain] = [idFor(request), idFor({ role: request.role, attributes: {} })];
    if (!request.own || !this.isLeased(request, site) || this.held.has(exact)) return exact;
    // `user` stays the account that the worker has kept, as `workerUser` or for a block, while that meets the wish.
    const kept = this.held.get(plain)?.account.user;
    const takesPlain = kept ? meets(kept, request) : !request.own.leavesWorkerSlot;
    return takesPlain ? plain : exact;
  }
}

const isAt = (site: Site, { madeAt }: CreatedUser) => reachSameTenant(site.access, madeAt.access);

function checkAvailable({ role, slot }: AccountRequest, app: App, pool: Pool): void {
  if (!app.roles.includes(role)) {
    throw new PlainError(`There is no role "${role}". The roles in ${ADAPTER_FILE} are: ${app.roles.join(', ')}.`);
  }
  if (app.createUser || (slot !== 'fresh' && pool.lists(role))) return;
  throw new PlainError(
    slot === 'fresh'
      ? `freshUser needs a createUser hook. Add one to ${ADAPTER_FILE}, or skip this test.`
      : `No "${role}" user is available. List accounts in ${pool.source}, or add createUser to ${ADAPTER_FILE}.`,
  );
}
