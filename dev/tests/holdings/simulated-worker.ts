// The engine's side of one worker, with no Playwright, browser or application. The lifecycle, the state machine and the
// code that carries out its orders are the real ones. The store and the hooks are in memory, and check each use.
import assert from 'node:assert/strict';
import { CreatedUsers } from '../../../lib/accounts/created-users';
import { Holdings } from '../../../lib/accounts/holdings';
import { Pool } from '../../../lib/accounts/pool';
import { UsersMadeAhead } from '../../../lib/accounts/users-made-ahead';
import { WorkerAccounts } from '../../../lib/accounts/worker-accounts';
import { SIGNED_OUT } from '../../../lib/clients/session';
import { UnusableAccountError } from '../../../lib/hooks/retries';
import { accountKey, RUNNING } from '../../../lib/leases/keys';
import { Leases } from '../../../lib/leases/leases';
import { WorkerState } from '../../../lib/worker/worker-state';

/** Customers are in the pool, and admins are created. */
const POOL = [1, 2, 3, 4, 5, 6].map((number) => ({
  username: `c${number}`,
  password: '',
  email: '',
  role: 'customer',
}));

export class SimulatedWorker {
  /** What `test.info()` would give. */
  current;
  /** The worker's claim in the store. */
  claim = { holds: [] as string[], wants: [] as unknown[] };
  /** Created users that have not been deleted. */
  readonly existing = new Set<string>();
  /** Accounts that have been reset since a test last changed them, and since they were leased. */
  readonly clean = new Set<string>();
  /** Pool accounts for which every hook fails. */
  readonly broken = new Set<string>();
  /** The key of its lease, once it has been asked for. */
  workerUser?: string;
  readonly state: WorkerState;

  constructor({ concurrentHooks = false } = {}) {
    const app = { roles: ['customer', 'admin'], concurrentHooks, createUser() {}, resetUser() {}, deleteUser() {} };
    const store = {
      owner: 'worker',
      put: async (claim) => this.put(claim),
      claims: async () => [this.claim],
      watch: () => () => {},
    };
    const hooks = {
      app,
      identity: async (user) => user,
      createUser: async () => this.expectRunning(),
      mailboxes: { noteGenerated() {} },
    };
    const ledger = {
      placeOf: () => ({}),
      record: async ({ user }) => this.existing.add(user.username),
      delete: async ({ user }) => {
        this.expectRunning();
        assert(this.existing.delete(user.username), `${user.username} was deleted twice`);
      },
    };
    const sessions = {
      ensureSession: async (account) => this.signIn(account),
      reset: async (account) => this.clean.add(this.signIn(account)),
    };
    const setAside = new Map();
    const runState = {
      setAsideReasons: () => setAside,
      setAside: ({ username }, _, reason) => setAside.set(username, reason),
      noteExclusiveTest() {},
    };
    const site = {
      address: 'http://app',
      access: { options: {}, base: SIGNED_OUT },
      leftOut: 0,
      leavingOut: () => site,
    };
    const holdings = new Holdings(concurrentHooks);
    const parts = {
      ...{ app, store, hooks, sessions, runState, holdings },
      leases: new Leases(store, 'the worker', 1),
      created: new CreatedUsers({ holdings, ledger, hooks }, 0, {}),
      kept: { describe: () => [], isFromEarlierRun: () => false, drop() {} },
      sites: { of: () => site },
      browser: { close: async () => {} },
      closeStores: () => this.put({ holds: [], wants: [] }),
    };
    const pool = new Pool(POOL, null, 'the pool');
    const accounts = new WorkerAccounts({ ...parts, madeAhead: new UsersMadeAhead(parts) }, async () => pool);
    this.state = new WorkerState({ ...parts, accounts }, () => this.current);
  }

  /** Fails unless the worker may act as this user now. */
  expectUsable({ username }): void {
    this.expectRunning();
    if (POOL.some((user) => user.username === username)) {
      assert(this.claim.holds.includes(accountKey(username)), `${username} is used without its lease`);
    } else assert(this.existing.has(username), `${username} is used after it was deleted`);
  }

  /** What the lifecycle's timer does. */
  async poll(times = 1): Promise<void> {
    for (let poll = 0; poll < times; poll++) await this.state.handle(this.state.lifecycle.poll());
  }

  private expectRunning(): void {
    assert(this.claim.holds.includes(RUNNING), 'the application is used while an exclusive test could be running');
  }

  private signIn(account): string {
    this.expectUsable(account.user);
    if (this.broken.has(account.user.username)) throw new UnusableAccountError('It is locked.');
    account.session = SIGNED_OUT;
    return account.user.username;
  }

  private put(claim): true {
    this.claim = claim;
    // Another worker may take what this one has returned, and change it.
    for (const { username } of POOL) if (!claim.holds.includes(accountKey(username))) this.clean.delete(username);
    return true;
  }
}

/** As much of a `testInfo` as the engine reads. `hook` is the kind of hook that is running with it. */
export function simulatedTestInfo(given = {}) {
  return {
    ...{ title: 'a test', titlePath: ['a.spec.ts', 'a test'], file: 'a.spec.ts', line: 1, fn: ({}) => {} },
    ...{
      project: { name: '', use: {} },
      workerIndex: 0,
      parallelIndex: 0,
      locks: [],
      attachments: [],
      annotations: [],
    },
    ...{ status: 'passed', expectedStatus: 'passed', hook: undefined as string | undefined },
    get _timeoutManager() {
      return { _running: { runnable: { type: this.hook ?? 'test' } } };
    },
    ...given,
  };
}

export const USUAL_OPTIONS = {
  role: 'customer',
  userWith: {},
  otherRoles: [],
  signedIn: true,
  freshUser: false,
  resetUser: 'per-test',
  workflow: undefined,
};
