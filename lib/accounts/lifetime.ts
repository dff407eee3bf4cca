// How long an account stays held, clean and signed in. Nothing else in the engine decides this.

export const RESET_MODES = ['per-test', 'per-block', 'never'] as const;
export type ResetMode = (typeof RESET_MODES)[number];

/** A test, a serial block, a workflow or a worker. Periods are compared by identity. */
export type Period = { ended: boolean };

/** Outlasts every test of this process. */
export const WORKER: Period = { ended: false };

export type Lifetime = {
  /** Within this period the account may not be replaced by another. */
  held: Period;
  /** Within this period it is not reset again. Undefined makes it clean for whichever test comes first. */
  clean: Period | undefined;
  /** Within this period its session is not checked again. */
  signedIn: Period;
  /** A user from `newIdentity()` is deleted when this period ends. */
  identity: Period;
  mayReset: boolean;
};

type Periods = { test: Period; block?: Period; workflow?: Period };

export function lifetimeInTest({ test, block, workflow }: Periods, resetUser: ResetMode): Lifetime {
  return {
    held: block ?? test,
    clean: workflow ?? (resetUser === 'per-test' ? test : (block ?? test)),
    // A check between two steps could rotate the cookie under a workflow's open page.
    signedIn: workflow ?? test,
    identity: workflow ?? block ?? test,
    mayReset: resetUser !== 'never',
  };
}

/** For a `workerUser` that is set up before any test has begun, as in a `beforeAll` hook. */
export function lifetimeBetweenTests(block: Period | undefined, resetUser: ResetMode): Lifetime {
  return { ...lifetimeInTest({ test: { ended: true }, block }, resetUser), clean: block };
}

/** What has been done to one account, and so what it needs before its next use. */
export class AccountStatus {
  private constructor(
    private lastUse: Period | 'unknown' | 'none',
    private heldFor?: Period,
    private signedInFor?: Period,
  ) {}

  /** Whoever had it before may have left it in any state. */
  static leased(): AccountStatus {
    return new AccountStatus('unknown');
  }

  /** Held from the start: if a new user cannot sign in, another would do no better. */
  static created({ held }: Lifetime): AccountStatus {
    return new AccountStatus('none', held);
  }

  get isNewlyLeased(): boolean {
    return this.lastUse === 'unknown';
  }

  /** Was it made ready in the period that it must be clean for? */
  isPrepared({ clean }: Lifetime): boolean {
    return this.lastUse === clean;
  }

  isDirty(lifetime: Lifetime): boolean {
    return this.lastUse !== 'none' && !this.isPrepared(lifetime);
  }

  isSignedIn({ signedIn }: Lifetime): boolean {
    return this.signedInFor === signedIn;
  }

  isHeld({ held }: Lifetime): boolean {
    return this.heldFor === held;
  }

  markPrepared(lifetime: Lifetime, { wasReset, hasSession }: { wasReset: boolean; hasSession: boolean }): void {
    if (hasSession) this.signedInFor = lifetime.signedIn;
    if (lifetime.clean) this.lastUse = lifetime.clean;
    else if (wasReset) this.lastUse = 'none';
  }

  markHeld({ held }: Lifetime): void {
    this.heldFor = held;
  }
}
