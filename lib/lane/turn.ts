import type { TestInfo } from '@playwright/test';
import type { Journal } from '../accounts/journal';
import type { Seat, Terms } from '../accounts/seats';
import type { User } from '../app';
import { PlainError } from '../messages';
import type { Scope } from '../scope';
import { fixtureNames } from '../workflows/fixture-names';

const RESET_MODES = ['per-test', 'per-block', 'never'] as const;
export type ResetMode = (typeof RESET_MODES)[number];

export type TurnOptions = {
  role: string;
  otherRoles: readonly string[];
  signedIn: boolean;
  freshUser: boolean;
  resetUser: ResetMode;
  workflow: Scope | undefined;
};

/** One test's time in a lane: what its options ask for, and what its report is told. */
export class Turn implements Scope {
  ended = false;
  readonly seat: Seat;
  readonly otherSeats: Seat[];
  readonly terms: Terms;
  /** An identity that one step of a block registers is used by the next. */
  readonly identityScope: Scope;
  private readonly users = new Set<User>();
  private readonly stopping = new AbortController();

  constructor(
    private readonly testInfo: TestInfo,
    readonly options: TurnOptions,
    block: Scope | undefined,
    private readonly journal: Journal,
  ) {
    const { role, otherRoles, signedIn, freshUser, resetUser, workflow } = check(options);
    this.seat = { role, nth: freshUser ? 'fresh' : 0, signIn: signedIn };
    this.otherSeats = otherRoles.map((other, index) => {
      const before = [...(freshUser ? [] : [role]), ...otherRoles.slice(0, index)];
      return { role: other, nth: before.filter((one) => one === other).length, signIn: true };
    });
    this.identityScope = workflow ?? block ?? this;
    this.terms = {
      heldFor: block ?? this,
      cleanFor: workflow ?? (resetUser === 'per-test' ? this : (block ?? this)),
      // A probe between two steps could rotate the cookie under a workflow's live page.
      signedInFor: workflow ?? this,
      mayReset: resetUser !== 'never',
      signal: this.stopping.signal,
      waited: (what, ms) => this.annotate('waited', `${(ms / 1000).toFixed(2)} s for ${what}`),
    };
    this.annotate('worker', String(testInfo.workerIndex));
  }

  /** A visitor's test that names `user` after `others` still has to take them together. */
  usesOwnAccount(): boolean {
    return this.options.signedIn || fixtureNames(this.testInfo.fn).includes('user');
  }

  /** Ends any wait of this test's. */
  stop(): void {
    this.stopping.abort(new PlainError('The test is over.'));
  }

  noteUser(user: User): void {
    if (this.users.has(user)) return;
    this.users.add(user);
    this.annotate('user', `${user.username} (${user.role})`);
  }

  /** Attaches each account's history to a failed test, and adds this test to it. */
  end(): void {
    this.ended = true;
    this.stop();
    const { status, expectedStatus, titlePath, line, attachments } = this.testInfo;
    if (status !== expectedStatus && this.users.size > 0) {
      const lists = [...this.users].map((user) => {
        const tests = this.journal.tests(user);
        return `${user.username}, latest first:\n  ${tests.reverse().join('\n  ') || 'none in this run'}\n`;
      });
      const body = Buffer.from(lists.join(''));
      attachments.push({ name: 'earlier tests on this account', contentType: 'text/plain', body });
    }
    const [file, ...titles] = titlePath;
    for (const user of this.users) this.journal.addTest(user, [`${file}:${line}`, ...titles].join(' › '));
  }

  private annotate(type: string, description: string): void {
    const { annotations } = this.testInfo;
    const isThere = annotations.some((one) => one.type === type && one.description === description);
    if (!isThere) annotations.push({ type, description });
  }
}

function check(options: TurnOptions): TurnOptions {
  if (!RESET_MODES.includes(options.resetUser)) {
    throw new PlainError(`resetUser is ${JSON.stringify(options.resetUser)}. Use one of: ${RESET_MODES.join(', ')}.`);
  }
  if (!Array.isArray(options.otherRoles)) throw new PlainError(`otherRoles must be a list, such as ['customer'].`);
  return options;
}
