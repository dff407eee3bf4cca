import type { BrowserContext, FullProject } from '@playwright/test';
import { type App, type Fields, type HookArgs, USER_OPTIONS, type User, type UserOptions } from '../adapter/app';
import { isInspecting, skipPause } from '../browser/debugger';
import type { LazyBrowser } from '../browser/lazy-browser';
import { watchRequests } from '../browser/requests-in-flight';
import { Client } from '../clients/client';
import { withUserOptions } from '../clients/personal-options';
import { redact } from '../clients/secrets';
import { layOver, type Session, SIGNED_OUT } from '../clients/session';
import { type Site, withCertificatesBeside } from '../clients/site';
import { PlainError } from '../errors/messages';
import { within } from '../errors/time-limit';
import type { WaitOptions } from '../leases/leases';
import { record } from '../state/run-events';
import { hookError } from './hook-errors';
import { notingReads, warnOfMissingAwaits } from './hook-observer';
import { changedNothing, HookTraffic, isSignIn, wasRefused } from './hook-traffic';
import { Mailboxes } from './mailboxes';
import { wasPasswordRefused } from './refused-password';
import type { SignInPacer } from './sign-in-pacer';
import { hideInStrayErrors } from './stray-errors';

export type Project = Pick<FullProject, 'name' | 'use' | 'timeout'>;

/** Whom a hook is called for, and where. */
export type Subject = { user: User; site: Site };

/** A sign-in may have to wait for the next one-time code. */
const CODE_PERIOD_MS = 30_000;

/** Calls the adapter: each hook with a client of its own, a time limit, and errors that name it and the user. */
export class Hooks {
  readonly mailboxes: Mailboxes;
  /** The browser contexts that hooks have opened. */
  readonly contexts = new WeakSet<BrowserContext>();
  observer = warnOfMissingAwaits();
  private readonly limitMs: number;

  constructor(
    readonly app: App,
    private readonly browser: LazyBrowser,
    private readonly project: Project,
    private readonly pacer: SignInPacer,
  ) {
    this.mailboxes = new Mailboxes(app);
    const { navigationTimeout = 0, actionTimeout = 0 } = project.use;
    const longest = Math.max(project.timeout, 30_000, 2 * navigationTimeout, 2 * actionTimeout);
    this.limitMs = project.timeout === 0 || isInspecting() ? 0 : longest;
  }

  /** `onRefused` is called if the application has clearly refused the password, whether or not the hook then throws. */
  signIn(subject: Subject, wait: WaitOptions, onRefused?: () => void): Promise<Session> {
    const body: Body<Session> = async (args, { traffic, client, end }) => {
      try {
        const result = await this.app.signIn(args);
        return { ...(await end()), headers: result?.headers ?? {} };
      } finally {
        if (onRefused && (await wasPasswordRefused(traffic, client.pages(), subject.user))) onRefused();
      }
    };
    const limitMs = this.limitMs && this.limitMs + CODE_PERIOD_MS;
    return this.pacer.run(wait, () => this.call('signIn', subject, SIGNED_OUT, body, limitMs));
  }

  /** `SIGNED_OUT` asks as a visitor. The `session` of the answer is as the hook left it. */
  isSignedIn(subject: Subject, session: Session) {
    return this.call('isSignedIn', subject, session, async (args, { traffic, client, end }) => {
      const works = await this.app.isSignedIn?.(args);
      if (typeof works !== 'boolean') throw new Error(`It must return true or false, not ${typeof works}.`);
      const [replies, left] = await Promise.all([traffic.replies(client.pages()), end()]);
      return { works, wasRefused: wasRefused(traffic.exchanges), replies, session: left };
    });
  }

  /** `session` is as the reset left it. `hasSignedIn` says that the hook sent a sign-in of its own. */
  resetUser(subject: Subject, session: Session) {
    return this.call('resetUser', subject, session, async (args, { traffic, end }) => {
      await this.app.resetUser?.(args);
      return { session: await end(), hasSignedIn: traffic.exchanges.some(isSignIn) };
    });
  }

  /** This and `deleteUser` often sign in as an admin, so they are paced like `signIn`. */
  createUser(subject: Subject, wait: WaitOptions): Promise<void | Fields> {
    const body: Body<void | Fields> = async (args) => this.app.createUser?.(args);
    return this.pacer.run(wait, () => this.call('createUser', subject, SIGNED_OUT, body));
  }

  deleteUser(subject: Subject, limitMs?: number): Promise<{ mayHaveMissed: boolean }> {
    const signal = limitMs ? AbortSignal.timeout(limitMs) : new AbortController().signal;
    const body: Body<{ mayHaveMissed: boolean }> = async (args, { traffic }) => {
      await this.app.deleteUser?.(args);
      await traffic.finish();
      return { mayHaveMissed: changedNothing(traffic.exchanges) };
    };
    return this.pacer.run({ signal }, () => this.call('deleteUser', subject, SIGNED_OUT, body, limitMs));
  }

  /** The user as the `identity` hook would have it. `read` gets the names of the fields that the hook reads. */
  async identity(user: User, read?: Set<string>): Promise<User> {
    try {
      const fields: unknown = (await this.app.identity?.({ user: notingReads({ ...user }, read) })) ?? {};
      if (typeof fields !== 'object') throw new Error('It must return the fields to change, such as { email }.');
      const changed = { ...user, ...fields, role: user.role };
      const wrong = (['username', 'password', 'email'] as const).find((name) => typeof changed[name] !== 'string');
      if (wrong || !changed.username) throw new Error(`The ${wrong ?? 'username'} that it returns must be text.`);
      this.mailboxes.noteGenerated(user.username, changed);
      return changed;
    } catch (cause) {
      throw hookError('identity', cause, user);
    }
  }

  userOptions({ user, site }: Subject): UserOptions {
    try {
      const options: unknown = this.app.userOptions?.({ user }) ?? {};
      const isPlain = typeof options === 'object' && !(options instanceof Promise);
      if (!isPlain || Object.keys(options ?? {}).some((name) => !USER_OPTIONS.some((one) => one === name))) {
        throw new Error(`It must not be async, and can return only ${USER_OPTIONS.join(', ')}.`);
      }
      return withCertificatesBeside(site.configFile, options as UserOptions);
    } catch (cause) {
      throw hookError('userOptions', cause, user);
    }
  }

  /** Outside a test nothing else applies these. An action that gives up before the hook can say what it waited for. */
  setTimeouts(context: BrowserContext): void {
    const { actionTimeout, navigationTimeout } = this.project.use;
    context.setDefaultTimeout(actionTimeout || this.limitMs / 2);
    if (navigationTimeout) context.setDefaultNavigationTimeout(navigationTimeout);
  }

  async prepareContext(context: BrowserContext, user: User | undefined): Promise<void> {
    try {
      await this.app.prepareContext?.({ context, user });
    } catch (cause) {
      throw hookError('prepareContext', cause, user);
    }
  }

  private async call<Result>(
    hook: keyof App,
    subject: Subject,
    session: Session,
    body: Body<Result>,
    limitMs = this.limitMs,
  ) {
    const { user, site } = subject;
    const { base } = site.access;
    const actsAsUser = hook === 'signIn' || session !== SIGNED_OUT;
    // Outside a test, `request` would have a limit of its own, which no config can raise.
    const shared = { ...site.access.options, timeout: this.project.use.actionTimeout ?? 0 };
    const options = withUserOptions(shared, actsAsUser ? this.userOptions(subject) : {});
    const traffic = new HookTraffic();
    let answered = async () => {};
    const prepare = (context: BrowserContext) => {
      this.contexts.add(context);
      skipPause(context);
      traffic.watchPages(context);
      if (this.app.rotatingKeys?.length) answered = watchRequests(context);
      this.setTimeouts(context);
      return this.prepareContext(context, user);
    };
    const browser = () => this.browser.get();
    const client = new Client({ base, session, options, browser, prepare, isShared: () => true });
    const end = async () => {
      await traffic.finish();
      await answered();
      return client.read('all');
    };
    const { mailbox, ...mail } = await this.mailboxes.forHook(hook, user, site);
    hideInStrayErrors(`${hook} for ${user.username}`, (text) =>
      redact(text, mail.withSecrets(user), layOver(base, session)),
    );
    const work = async () => {
      const read = new Set<string>();
      const request = traffic.watchRequest(await client.request());
      const given = notingReads(user, this.observer.needsReads ? read : undefined);
      const args = { user: given, request, newPage: () => client.newPage(), mailbox };
      const result = await body(args, { traffic, client, end });
      await traffic.finish();
      this.observer.onCall({ hook, read, exchanges: traffic.exchanges, leftCallsRunning: traffic.leftCallsRunning });
      return result;
    };
    const start = Date.now();
    try {
      return await within(limitMs, work(), `It did not finish in ${Math.round(limitMs / 1000)} s.`);
    } catch (cause) {
      // No browser, for one. That is no fault of the hook or the account.
      if (cause instanceof PlainError) throw cause;
      throw hookError(hook, cause, mail.withSecrets(user), layOver(base, session), site);
    } finally {
      mail.close();
      // Pages first, so that Playwright takes no screenshot or snapshot of a filled-in form.
      for (const page of client.pages()) await page.close();
      await client.close();
      record({ kind: 'hook', hook, username: user.username, start, end: Date.now() });
    }
  }
}

/** `end` waits for what the hook has left running, and gives the session as it is then. */
type Body<Result> = (
  args: HookArgs,
  call: { traffic: HookTraffic; client: Client; end: () => Promise<Session> },
) => Promise<Result>;
