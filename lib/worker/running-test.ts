import type { TestInfo } from '@playwright/test';
import { type Lifetime, lifetimeInTest, type Period, RESET_MODES, type ResetMode } from '../accounts/lifetime';
import type { AccountRequest } from '../accounts/worker-accounts';
import type { User } from '../adapter/app';
import { PlainError } from '../errors/messages';
import type { WaitOptions } from '../leases/leases';
import { fixtureNames } from '../playwright/fixture-names';
import type { RunState } from '../state/run-state';

export type TestOptions = {
  role: string;
  otherRoles: readonly string[];
  signedIn: boolean;
  freshUser: boolean;
  resetUser: ResetMode;
  workflow: Period | undefined;
};

/** The test that a worker is running: which accounts its options ask for, and what its report is told. */
export class RunningTest implements Period {
  ended = false;
  readonly ownAccount: AccountRequest;
  readonly otherAccounts: AccountRequest[];
  readonly lifetime: Lifetime;
  readonly wait: WaitOptions;
  private readonly users = new Set<User>();
  private readonly stopping = new AbortController();

  constructor(
    private readonly testInfo: TestInfo,
    readonly options: TestOptions,
    block: Period | undefined,
    private readonly runState: RunState,
  ) {
    const { role, otherRoles, signedIn, freshUser, resetUser, workflow } = check(options);
    this.ownAccount = { role, slot: freshUser ? 'fresh' : 0, needsSession: signedIn };
    this.otherAccounts = otherRoles.map((other, position) => {
      const before = [...(freshUser ? [] : [role]), ...otherRoles.slice(0, position)];
      return { role: other, slot: before.filter((one) => one === other).length, needsSession: true };
    });
    this.lifetime = lifetimeInTest({ test: this, block, workflow }, resetUser);
    this.wait = {
      signal: this.stopping.signal,
      onWaited: (what, ms) => this.annotate('waited', `${(ms / 1000).toFixed(2)} s for ${what}`),
    };
    this.annotate('worker', String(testInfo.workerIndex));
  }

  /** A visitor's test that names `user` after `others` still has to take them together. */
  usesOwnAccount(): boolean {
    return this.options.signedIn || fixtureNames(this.testInfo.fn).includes('user');
  }

  stopWaiting(): void {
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
    this.stopWaiting();
    const { status, expectedStatus, titlePath, line, attachments } = this.testInfo;
    if (status !== expectedStatus && this.users.size > 0) {
      const lists = [...this.users].map((user) => {
        const tests = this.runState.tests(user);
        return `${user.username}, latest first:\n  ${tests.reverse().join('\n  ') || 'none in this run'}\n`;
      });
      const body = Buffer.from(lists.join(''));
      attachments.push({ name: 'earlier tests on this account', contentType: 'text/plain', body });
    }
    const [file, ...titles] = titlePath;
    for (const user of this.users) this.runState.addTest(user, [`${file}:${line}`, ...titles].join(' › '));
  }

  private annotate(type: string, description: string): void {
    const { annotations } = this.testInfo;
    const isThere = annotations.some((one) => one.type === type && one.description === description);
    if (!isThere) annotations.push({ type, description });
  }
}

function check(options: TestOptions): TestOptions {
  if (!RESET_MODES.includes(options.resetUser)) {
    throw new PlainError(`resetUser is ${JSON.stringify(options.resetUser)}. Use one of: ${RESET_MODES.join(', ')}.`);
  }
  if (!Array.isArray(options.otherRoles)) throw new PlainError(`otherRoles must be a list, such as ['customer'].`);
  return options;
}
