import type { FullProject, TestInfo } from '@playwright/test';
import { type Lifetime, type Period, RESET_MODES, type ResetMode } from '../accounts/lifetime';
import type { AccountRequest } from '../accounts/requests';
import { checkAttributes, hasAttributes, keyOfWish, type Wish } from '../accounts/wishes';
import type { User } from '../adapter/app';
import type { Site, Use } from '../clients/site';
import { PlainError } from '../errors/messages';
import { noteUser } from '../hooks/hook-steps';
import type { WaitOptions } from '../leases/leases';
import { fixtureNames } from '../playwright/fixture-names';
import { isMisread } from '../playwright/list-options';
import type { Account } from '../sessions/kept-sessions';
import { attachEvents, readJournal, record, recordAccount, type TestMark } from '../state/journal';
import { earlierTestsOn, testsBeside } from './other-tests';
import type { WorkerServices } from './services';

export type TestOptions = {
  role: string;
  userWith: unknown;
  otherRoles: readonly unknown[];
  signedIn: boolean;
  freshUser: boolean;
  resetUser: ResetMode;
  workflow: Period | undefined;
  /** Playwright's own options. Undefined if one of them is made from `user`. */
  use: Use | undefined;
};

/** The test that a worker is running: which accounts its options ask for, and what its report is told. */
export class RunningTest {
  ended = false;
  private hasBegun = false;
  readonly ownAccount: AccountRequest;
  /** Set once `others` has been handed to the test. */
  hasOthers = false;
  readonly lifetime: Lifetime;
  readonly wait: WaitOptions;
  /** Each account, with what was known of its session when the test got it. */
  private readonly accounts = new Map<Account, string[]>();
  private readonly otherWishes: Wish[];
  private knownSite?: Site;
  private readonly stopping = new AbortController();

  constructor(
    readonly testInfo: TestInfo,
    readonly options: TestOptions,
    private readonly services: Pick<WorkerServices, 'app' | 'accounts' | 'holdings' | 'kept' | 'sites'>,
  ) {
    const { role, userWith, signedIn, freshUser, resetUser, workflow } = check(options);
    const attributes = checkAttributes(userWith, 'userWith');
    // An account that meets a wish may be rare, so it must not become the one that the worker keeps for good.
    const own = { leavesWorkerSlot: hasAttributes({ role, attributes }) && this.asksForWorkerUser() };
    this.ownAccount = { role, attributes, slot: freshUser ? 'fresh' : 0, needsSession: signedIn, own };
    this.otherWishes = otherRolesOf(options, testInfo.project).map((entry) => wishOf(entry, services.app.roles[0]));
    this.lifetime = services.holdings.lifetime({ resetUser, ofProject: projectResetMode(testInfo.project), workflow });
    this.wait = {
      signal: this.stopping.signal,
      onWaited: (what, ms) => this.annotate('waited', `${(ms / 1000).toFixed(2)} s for ${what}`),
    };
    this.annotate('worker', String(testInfo.workerIndex));
  }

  /** Worked out at first use, since a test that needs no user needs no address. */
  get site(): Site {
    return (this.knownSite ??= this.services.sites.of(this.options.use));
  }

  /** Each takes the first slot of its wish that is not `user`, `workerUser` or an earlier one of `others`. */
  get otherAccounts(): AccountRequest[] {
    const { ownAccount, otherWishes } = this;
    if (otherWishes.length === 0) return [];
    const { app, accounts } = this.services;
    const anyOfRole = (role: string) => keyOfWish({ role, attributes: {} });
    // `user` may have the slot of any account of its role, whatever it has asked for.
    const taken = new Set(ownAccount.slot === 'fresh' ? [] : [keyOfWish(ownAccount), anyOfRole(ownAccount.role)]);
    if (accounts.workerUser || this.asksForWorkerUser()) taken.add(anyOfRole(app.roles[0]));
    return otherWishes.map((wish, position) => {
      const before = [...taken, ...otherWishes.slice(0, position).map(keyOfWish)];
      return { ...wish, slot: before.filter((one) => one === keyOfWish(wish)).length, needsSession: true };
    });
  }

  private get usedAccounts(): Account[] {
    return [...this.accounts.keys()];
  }

  /** The first user that the test has been given. */
  get firstUser(): User | undefined {
    return this.usedAccounts.at(0)?.user;
  }

  /** A visitor's test that names `user` after `others` still has to take them together. */
  usesOwnAccount(): boolean {
    return this.options.signedIn || fixtureNames(this.testInfo.fn).includes('user');
  }

  stopWaiting(): void {
    this.stopping.abort(new PlainError('The test is over.'));
  }

  noteAccount(account: Account): void {
    noteUser(account.user);
    if (!this.accounts.has(account)) recordAccount(account);
    if (!this.accounts.get(account)?.length) this.accounts.set(account, this.services.kept.describe(account));
    this.annotate('user', `${account.user.username} (${account.user.role})`);
  }

  /** Call it when the test has its locks. */
  begin(): void {
    const { project, parallelIndex: slot, workerIndex } = this.testInfo;
    const test = `${project.name && `[${project.name}] › `}${this.name} (worker ${workerIndex})`;
    record({ kind: 'test began', slot, test });
    this.hasBegun = true;
  }

  end(): void {
    this.ended = true;
    this.stopWaiting();
    attachEvents(this.testInfo);
    const { status, expectedStatus, parallelIndex: slot } = this.testInfo;
    const usernames = [...new Set(this.usedAccounts.map(({ user }) => user.username))];
    if (status !== expectedStatus && this.hasBegun) this.explainFailure(usernames, readJournal().marks);
    record({ kind: 'test ended', slot, test: this.name, usernames });
  }

  private get name(): string {
    const [file, ...titles] = this.testInfo.titlePath;
    return [`${file}:${this.testInfo.line}`, ...titles].join(' › ').replaceAll('\n', ' ');
  }

  private asksForWorkerUser(): boolean {
    return fixtureNames(this.testInfo.fn).includes('workerUser');
  }

  /** Tells the report about the test's sessions, and about the other tests that may be the cause. */
  private explainFailure(usernames: string[], marks: TestMark[]): void {
    const { kept } = this.services;
    const attach = (name: string, text: string) =>
      this.testInfo.attachments.push({ name, contentType: 'text/plain', body: Buffer.from(text) });
    for (const [account, notes] of this.testInfo.status === 'interrupted' ? [] : this.accounts) {
      // The application may still accept the token of a user whose data has gone.
      if (kept.isFromEarlierRun(account)) kept.drop(account, 'it came from an earlier run, and a test failed with it');
      for (const note of notes) {
        // The console shows attachments, and the top of a report shows annotations.
        attach('session', note);
        this.annotate('session', note);
      }
    }
    const lists = usernames.flatMap((username) => {
      const tests = earlierTestsOn(marks, username);
      return tests.length > 0 ? `${username}, latest first:\n  ${tests.join('\n  ')}\n` : [];
    });
    if (lists.length > 0) attach('earlier tests on this account', lists.join(''));
    const beside = testsBeside(marks, this.testInfo.parallelIndex);
    if (beside.length > 0) attach('tests that ran at the same time', `${beside.join('\n')}\n`);
  }

  private annotate(type: string, description: string): void {
    const { annotations } = this.testInfo;
    const isThere = annotations.some((one) => one.type === type && one.description === description);
    if (!isThere) annotations.push({ type, description });
  }
}

export function projectResetMode({ use }: FullProject): ResetMode {
  return RESET_MODES.find((mode) => 'resetUser' in use && use.resetUser === mode) ?? 'per-test';
}

/** See `takeListFor`, which does not reach a config or the result of `mergeTests`. */
function otherRolesOf({ otherRoles }: TestOptions, { use }: FullProject): readonly unknown[] {
  if (Array.isArray(otherRoles)) return otherRoles;
  const inConfig = 'otherRoles' in use ? use.otherRoles : undefined;
  if (isMisread(inConfig) && inConfig[0] === otherRoles) return inConfig;
  throw new PlainError(
    `otherRoles must be a list, such as ['customer']. If it is one, Playwright has taken its second entry for settings: ` +
      `write otherRoles: [[…], { scope: 'test' }].`,
  );
}

function wishOf(entry: unknown, defaultRole: string): Wish {
  if (typeof entry !== 'object' || !entry) return { role: String(entry), attributes: {} };
  const { role, ...attributes } = { role: defaultRole, ...entry };
  return { role, attributes: checkAttributes(Array.isArray(entry) ? entry : attributes, 'an entry of otherRoles') };
}

function check(options: TestOptions): TestOptions {
  if (!RESET_MODES.includes(options.resetUser)) {
    throw new PlainError(`resetUser is ${JSON.stringify(options.resetUser)}. Use one of: ${RESET_MODES.join(', ')}.`);
  }
  return options;
}
