// How long an account is held, clean and signed in. The rest of the engine reports when a period begins and ends, and
// asks this file what that means for an account.

export const RESET_MODES = ['per-test', 'per-block', 'never'] as const;
export type ResetMode = (typeof RESET_MODES)[number];

/** A test, a turn, a serial block, a group with a `beforeAll` hook, a workflow or a worker. They are compared by identity. */
export type Period = { ended: boolean };

/** Outlasts every test of this process. */
const WORKER: Period = { ended: false };

export type Lifetime = {
  /** A pool account is leased until this period ends, and no account is replaced by another within it. */
  sameAccountFor: Period;
  /** What a `beforeAll` hook has used is also leased, and not replaced, until its group ends. */
  keptForGroup?: Period;
  /** An `afterAll` hook cleans up after earlier tests, so it waits for their accounts if they have been returned. */
  needsLastAccounts: boolean;
  /** Undefined when no test has begun yet: the reset then counts for the first one that does. */
  resetOncePer: Period | undefined;
  mayReset: boolean;
  checkSessionOncePer: Period;
  /** When each kind of created user is deleted. */
  deleteAfter: { user: Period; freshUser: Period; newIdentity: Period };
};

export type Periods = {
  test: Period;
  /** A test together with the `afterAll` hooks that follow it. */
  turn: Period;
  block?: Period;
  workflow?: Period;
  /** The groups around the test whose `beforeAll` hooks have used a user, the outermost first. */
  hookGroups?: readonly Period[];
  /** Set if `test` is a hook. */
  hook?: 'beforeAll' | 'afterAll';
};

export function lifetimeInTest(periods: Periods, resetUser: ResetMode, ofProject = resetUser): Lifetime {
  const { test, turn, block, workflow, hookGroups = [], hook } = periods;
  const keptForGroup = hook === 'beforeAll' ? hookGroups.at(-1) : undefined;
  // A project's 'per-block' is for its serial blocks, and its other tests stay independent. A group asks for itself.
  const group = resetUser === ofProject ? undefined : hookGroups.at(0);
  const resetOncePer = workflow ?? (resetUser === 'per-test' ? turn : (block ?? group ?? turn));
  return {
    sameAccountFor: block ?? turn,
    keptForGroup,
    needsLastAccounts: hook === 'afterAll',
    resetOncePer,
    mayReset: resetUser !== 'never',
    // A check between two steps could rotate the cookie under a workflow's open page.
    checkSessionOncePer: workflow ?? test,
    deleteAfter: { user: WORKER, freshUser: resetOncePer, newIdentity: workflow ?? block ?? keptForGroup ?? test },
  };
}

/**
 * For a `workerUser` that is set up while no test runs, as in a `beforeAll` hook. Outside a serial block, the first test
 * needs no further reset. Inside one, that holds only for tests that are reset once for the block.
 */
export function lifetimeBetweenTests(block: Period | undefined, resetUser: ResetMode): Lifetime {
  const noTest = { ended: true };
  return { ...lifetimeInTest({ test: noTest, turn: noTest, block }, resetUser), resetOncePer: block };
}

/** What has been done to one account, and so what it needs before its next use. */
export class AccountStatus {
  private constructor(
    private preparedFor: Period | 'just leased' | 'just created' | 'reset',
    private keptFor?: Period,
    private sessionCheckedFor?: Period,
    private group?: Period,
  ) {}

  /** Whoever had it before may have left it in any state. */
  static leased(): AccountStatus {
    return new AccountStatus('just leased');
  }

  /** It is reset too, since that hook may seed data. It is not replaced: if a new user cannot sign in, another would do no better. */
  static created({ sameAccountFor }: Lifetime): AccountStatus {
    return new AccountStatus('just created', sameAccountFor);
  }

  /** It has been reset if its test may be. It has been waiting, so its session is checked and it can be replaced. */
  static madeAhead(): AccountStatus {
    return new AccountStatus('reset');
  }

  get isJustLeased(): boolean {
    return this.preparedFor === 'just leased';
  }

  isPreparedFor({ resetOncePer }: Lifetime): boolean {
    return this.preparedFor === resetOncePer;
  }

  needsReset(lifetime: Lifetime): boolean {
    return lifetime.mayReset && this.preparedFor !== 'reset' && !this.isPreparedFor(lifetime);
  }

  needsSessionCheck({ checkSessionOncePer }: Lifetime): boolean {
    return this.sessionCheckedFor !== checkSessionOncePer;
  }

  mayBeReplaced({ sameAccountFor }: Lifetime): boolean {
    return this.keptFor !== sameAccountFor && !this.isKeptForGroup;
  }

  get isKeptForGroup(): boolean {
    return this.group?.ended === false;
  }

  markPrepared(lifetime: Lifetime, { wasReset, hasSession }: { wasReset: boolean; hasSession: boolean }): void {
    if (hasSession) this.sessionCheckedFor = lifetime.checkSessionOncePer;
    if (lifetime.resetOncePer) this.preparedFor = lifetime.resetOncePer;
    else if (wasReset) this.preparedFor = 'reset';
  }

  /** A test has been given this account. */
  markInUse({ sameAccountFor, keptForGroup }: Lifetime): void {
    if (!this.isKeptForGroup) this.group = keptForGroup;
    this.keptFor = sameAccountFor;
  }
}
