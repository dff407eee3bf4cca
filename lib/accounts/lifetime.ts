// How long a test's accounts are held, clean and signed in, given its options and the groups that it is in.
import type { Group, Work } from '../playwright/lifecycle';

export const RESET_MODES = ['per-test', 'per-block', 'never'] as const;
export type ResetMode = (typeof RESET_MODES)[number];

/** A stretch of a worker's life. Periods are compared by identity, and `Holdings` knows which have ended. */
export type Period = { readonly kind: Group['kind'] | Work | 'worker' };

export type Lifetime = {
  /** An account that a test has been given is not reset again in its turn, whatever options the `afterAll` hooks have. */
  turn: Period;
  /** A pool account is leased until this period ends, and no account is replaced by another within it. */
  sameAccountFor: Period;
  /** What a `beforeAll` hook has used is also leased, and not replaced, until its group ends. */
  keptForGroup?: Period;
  /** The worker's next test may have the same accounts, because it is in the same serial block or `beforeAll` group. */
  outlastsTest: boolean;
  /** An `afterAll` hook cleans up after earlier tests, so it waits for their accounts if they have been returned. */
  needsLastAccounts: boolean;
  /** Undefined when no test has begun yet: the reset then counts for the first one that does. */
  resetOncePer: Period | undefined;
  mayReset: boolean;
  checkSessionOncePer: Period;
  /** When each kind of created user is deleted. */
  deleteAfter: { user: Period; freshUser: Period; newIdentity: Period };
};

/** `resetUser` is the test's own option, and `ofProject` is the value in the config. */
export type LifetimeOptions = { resetUser: ResetMode; ofProject?: ResetMode; workflow?: Period };

/** `open` has the groups around the running work, the outermost first. */
export function lifetimeOf(work: Period, open: Period[], worker: Period, options: LifetimeOptions): Lifetime {
  const { resetUser, ofProject = resetUser, workflow } = options;
  const block = open.find(({ kind }) => kind === 'serial block');
  const hookGroups = open.filter(({ kind }) => kind === 'beforeAll group');
  // A beforeAll hook comes before its test's turn, so the hook itself takes the turn's place.
  const turn = open.find(({ kind }) => kind === 'turn') ?? work;
  const keptForGroup = work.kind === 'beforeAll' ? hookGroups.at(-1) : undefined;
  // A project's 'per-block' is meant for its serial blocks. Only a group that sets it itself shares one reset.
  const group = resetUser === ofProject ? undefined : hookGroups.at(0);
  const resetOncePer = workflow ?? (resetUser === 'per-test' ? turn : (block ?? group ?? turn));
  return {
    turn,
    sameAccountFor: block ?? turn,
    keptForGroup,
    outlastsTest: block !== undefined || hookGroups.length > 0,
    needsLastAccounts: work.kind === 'afterAll',
    // In a serial block, the reset of a workerUser counts only for tests that are reset once for the block.
    resetOncePer: work.kind === 'worker fixture' ? block : resetOncePer,
    mayReset: resetUser !== 'never',
    // A check between two steps could rotate the cookie under a workflow's open page.
    checkSessionOncePer: workflow ?? work,
    deleteAfter: { user: worker, freshUser: resetOncePer, newIdentity: workflow ?? block ?? keptForGroup ?? work },
  };
}
