import type { App, User } from '../adapter/app';
import { ADAPTER_FILE } from '../adapter/file';
import { reachSameTenant } from '../clients/fallback';
import type { Site } from '../clients/site';
import { debugLog } from '../errors/debug-log';
import { PlainError, warn } from '../errors/messages';
import { UnusableAccountError } from '../hooks/retries';
import { accountKey } from '../leases/keys';
import type { Leases } from '../leases/leases';
import type { Account, KeptSessions } from '../sessions/kept-sessions';
import type { Sessions } from '../sessions/sessions';
import { record } from '../state/journal';
import type { RunState } from '../state/run-state';
import type { CreatedUser, CreatedUsers, WorkerHoldings } from './created-users';
import { forEachUser } from './each-user';
import type { Pool } from './pool';
import { PoolLeases } from './pool-leases';
import type { AccountRequest, Ask, Occasion } from './requests';
import type { UsersMadeAhead } from './users-made-ahead';
import { describeAttributes, keyOfWish, meets, type Wish } from './wishes';

type Services = {
  app: App;
  holdings: WorkerHoldings;
  leases: Leases;
  created: CreatedUsers;
  madeAhead: UsersMadeAhead;
  sessions: Sessions;
  kept: KeptSessions;
  runState: RunState;
};

const log = debugLog('accounts');

/** Gets a worker its accounts: leased when the pool lists their role, and otherwise created. `Holdings` keeps them. */
export class WorkerAccounts {
  readonly poolLeases: PoolLeases;
  /** Pool accounts that this worker has had, by URL and username, so that it can use their sessions again. */
  private readonly leasedBefore = new Map<string, Account>();
  /** By URL. */
  private readonly pools = new Map<string, Pool>();
  private hasHadFreshUser = false;
  /** Set once `workerUser` has been asked for. */
  workerUser?: { request: AccountRequest; site: Site; user: User };

  constructor(
    private readonly services: Services,
    private readonly loadPool: (site: Site) => Promise<Pool>,
  ) {
    this.poolLeases = new PoolLeases(services.leases, services.runState, services.app.roles[0]);
  }

  /** Gets all the accounts together, ready for use. One that cannot be made ready is replaced, if it may be. */
  async acquire(requests: AccountRequest[], occasion: Occasion): Promise<Account[]> {
    const { app, holdings, leases, madeAhead } = this.services;
    const { lifetime, site } = occasion;
    const pool = this.pools.get(site.address) ?? (await this.loadPool(site));
    this.pools.set(site.address, pool);
    const asks = requests.map((request) => ({ request, id: this.idOf(request, site) }));
    for (const { request, id } of asks) {
      checkAvailable(request, app, pool);
      holdings.dropUnsuitable(id, lifetime, (created) => isAt(site, created));
    }
    // This loop ends: each failed round discards an account, and a user that this worker creates and that fails throws.
    for (let round = 0; ; round++) {
      const toLease = asks.filter(({ request, id }) => this.isLeased(request, site) && !holdings.at(id));
      for (const [id, user] of await this.poolLeases.take(toLease, pool, holdings.leases, occasion)) {
        holdings.addLeased(id, this.poolAccount(user, site), accountKey(user.username), lifetime);
      }
      const jobs = asks.map((ask) => ({
        run: () => this.getReady(ask, occasion, round === 0),
        isDeferrable: ask.request.slot === 'fresh' && this.hasHadFreshUser,
      }));
      if (await forEachUser(app, jobs).finally(() => madeAhead.settled)) {
        return asks.map(({ id }) => this.at(site, holdings.handOver(id, lifetime)));
      }
      // Accounts are taken all together or not at all, so none of this round is held during the next wait.
      for (const { id } of toLease) holdings.giveUp(id);
      await leases.keepOnly(holdings.leases);
    }
  }

  /** Makes an account that has just been acquired the one that the worker keeps to its end. */
  keepAsWorkerUser(request: AccountRequest, site: Site, [{ user }]: Account[]): User {
    this.services.holdings.keepForWorker(this.idOf(request, site));
    this.workerUser = { request, site, user };
    return user;
  }

  /** The server is about to lose its data, and with that all sessions. */
  forgetSessions(): void {
    this.services.madeAhead.discard();
    for (const account of this.leasedBefore.values()) this.services.kept.drop(account, 'its server was restored');
  }

  /** Answers false if the account is unusable and another may replace it. */
  private async getReady(ask: Ask, occasion: Occasion, isFirstTry: boolean): Promise<boolean> {
    const { holdings } = this.services;
    if (!holdings.at(ask.id)) await this.create(ask, occasion, isFirstTry);
    const isReady = await this.prepare(ask, occasion);
    if (!isReady) holdings.giveUp(ask.id);
    return isReady;
  }

  private async create({ request, id }: Ask, { lifetime, site, wait }: Occasion, isFirstTry: boolean): Promise<void> {
    const { app, holdings, created, madeAhead } = this.services;
    const { role, attributes, needsSession } = request;
    const isFresh = request.slot === 'fresh';
    this.hasHadFreshUser ||= isFresh;
    const needsReset = lifetime.mayReset && app.resetUser !== undefined;
    const needs = { wish: { role, attributes }, site, needsSession, needsReset };
    const waiting = isFresh && isFirstTry ? madeAhead.take(needs) : undefined;
    if (waiting) return holdings.addMadeAhead(id, waiting.account, waiting.created, lifetime);

    const creating = created.create(request, site, { purpose: isFresh ? 'freshUser' : 'user', lifetime }, wait);
    if (isFresh && isFirstTry && app.concurrentHooks) madeAhead.restock(needs, wait);
    const made = await creating;
    holdings.addCreated(id, { user: made.entry.user, site, isPooled: false }, made, lifetime);
  }

  /** Resets and signs in as needed. */
  private async prepare({ request, id }: Ask, { lifetime, site, wait }: Occasion): Promise<boolean> {
    const { app, holdings, sessions, runState } = this.services;
    const { account: held, created, needsReset, needsSessionCheck, isJustLeased, why } = holdings.status(id, lifetime);
    // A user that has to be kept, as for a serial block, stays in its tenant whatever this test's options are.
    const hookSite = !created || isAt(site, created) ? site : created.site;
    const account = Object.assign(this.at(site, held), { site: hookSite, testSite: site });
    const { user } = account;
    // It may have been set aside while this worker waited for it.
    if (isJustLeased && runState.setAsideReasons(site.address).has(user.username)) return false;
    const mustReset = needsReset && app.resetUser !== undefined;
    const mustCheck = request.needsSession && (needsSessionCheck || !account.session);
    log(`${user.username} is the "${request.role}"${describeAttributes(request)}: ${why}. Reset: ${mustReset}.`);
    try {
      if (mustReset) await sessions.reset(account, wait);
      else if (mustCheck) await sessions.ensureSession(account, wait);
    } catch (error) {
      if (!(error instanceof UnusableAccountError)) throw error;
      if (account.isPooled) runState.setAside(user, site.address, error.message);
      if (!holdings.mayReplace(id, lifetime)) throw error;
      record({ kind: 'set aside', username: user.username });
      warn(`${user.username} is set aside for this run. ${error.message}`);
      return false;
    }
    holdings.notePrepared(id, lifetime, { wasReset: mustReset, hasSession: mustReset || request.needsSession });
    return true;
  }

  /** One lease covers a pool account at every URL that has its pool, but it has a session at each. */
  private at(site: Site, account: Account): Account {
    return account.isPooled ? this.poolAccount(account.user, site) : account;
  }

  private poolAccount(user: User, site: Site): Account {
    const key = `${site.address} ${user.username}`;
    const account = this.leasedBefore.get(key) ?? { user, site, isPooled: true };
    this.leasedBefore.set(key, account);
    return account;
  }

  private isLeased({ role, slot }: AccountRequest, site: Site): boolean {
    return slot !== 'fresh' && Boolean(this.pools.get(site.address)?.lists(role));
  }

  /** A pool account belongs to its pool, and a created user to the URL at which it was made. */
  private idOf(request: AccountRequest, site: Site): string {
    const { holdings } = this.services;
    const where = this.isLeased(request, site) ? this.pools.get(site.address)?.id : site.address;
    const idFor = (wish: Wish) => `${request.slot} ${keyOfWish(wish)} ${where}`;
    const [exact, plain] = [idFor(request), idFor({ role: request.role, attributes: {} })];
    if (!request.own || !this.isLeased(request, site) || holdings.at(exact)) return exact;
    // `user` stays the account that the worker has kept, as `workerUser` or for a block, while that meets the wish.
    const kept = holdings.at(plain)?.user;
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
