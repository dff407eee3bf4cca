import type { BrowserContext, FullProject, Page } from '@playwright/test';
import { type App, type Fields, USER_OPTIONS, type User, type UserOptions } from '../adapter/app';
import { isInspecting, skipPause } from '../browser/debugger';
import type { LazyBrowser } from '../browser/lazy-browser';
import { withUserOptions } from '../clients/personal-options';
import { secretsOf } from '../clients/secrets';
import { type Session, SIGNED_OUT } from '../clients/session';
import { type Site, withCertificatesBeside } from '../clients/site';
import { hideInDebugLog } from '../errors/debug-log';
import { within } from '../errors/time-limit';
import type { WaitOptions } from '../leases/leases';
import { type Body, callHook } from './hook-call';
import { type Fault, hookError } from './hook-errors';
import { notingReads, warnOfMissingAwaits } from './hook-observer';
import { asStep, type TITLES } from './hook-steps';
import { changedNothing, type HookTraffic, isSignIn, wasRefused } from './hook-traffic';
import { Mailboxes } from './mailboxes';
import { wasPasswordRefused } from './refused-password';
import type { SignInPacer } from './sign-in-pacer';

export type Project = Pick<FullProject, 'name' | 'use' | 'timeout'>;

/** Whom a hook is called for, and where. */
export type Subject = { user: User; site: Site };

/** How the application answered a sign-in. `wasRefused` says that it clearly refused the password, if the caller minds. */
export type SignInReply = { mindsRefusal: boolean; wasRefused: boolean; fault: Fault };

/** A sign-in may have to wait for the next one-time code. */
const CODE_PERIOD_MS = 30_000;

/** Calls the adapter, and checks what its hooks return. */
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

  /** `reply` is filled in whether or not the hook throws. */
  signIn(subject: Subject, wait: WaitOptions, reply?: SignInReply): Promise<Session> {
    const body: Body<Session> = async (args, { traffic, client, end, beforeClose }) => {
      beforeClose(async () => {
        if (!reply) return;
        reply.fault = traffic.fault;
        await this.noteRefusal(subject, traffic, client.pages(), reply);
        // If signIn has sent nothing, the isSignedIn after it is the first to try the password.
        reply.mindsRefusal &&= traffic.answers.length === 0;
      });
      const result = await this.app.signIn(args);
      return { ...(await end()), headers: result?.headers ?? {} };
    };
    const limitMs = this.limitMs && this.limitMs + CODE_PERIOD_MS;
    return this.pacer.run(wait, () => this.call('signIn', subject, SIGNED_OUT, body, limitMs));
  }

  /** `SIGNED_OUT` asks as a visitor. The `session` of the answer is as the hook left it. `reply` is that of a sign-in that left none. */
  isSignedIn(subject: Subject, session: Session, reply?: SignInReply) {
    return this.call('isSignedIn', subject, session, async (args, { traffic, client, end, beforeClose }) => {
      if (reply) beforeClose(() => this.noteRefusal(subject, traffic, client.pages(), reply));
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
      const asking = Promise.resolve(this.app.identity?.({ user: notingReads({ ...user }, read) }));
      const late = `It did not finish in ${Math.round(this.limitMs / 1000)} s.`;
      const fields: unknown = (await within(this.limitMs, asking, late)) ?? {};
      if (typeof fields !== 'object') throw new Error('It must return the fields to change, such as { email }.');
      const changed = { ...user, ...fields, role: user.role };
      const wrong = (['username', 'password', 'email'] as const).find((name) => typeof changed[name] !== 'string');
      if (wrong || !changed.username) throw new Error(`The ${wrong ?? 'username'} that it returns must be text.`);
      hideInDebugLog(() => secretsOf([changed]));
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

  private async noteRefusal(subject: Subject, traffic: HookTraffic, pages: Page[], reply: SignInReply): Promise<void> {
    if (!reply.mindsRefusal) return;
    reply.wasRefused = await wasPasswordRefused(traffic, pages, subject.user, this.userOptions(subject));
  }

  private call<Result>(
    hook: keyof typeof TITLES,
    subject: Subject,
    session: Session,
    body: Body<Result>,
    limitMs = this.limitMs,
  ): Promise<Result> {
    const { app, mailboxes, observer } = this;
    const { user, site } = subject;
    const prepare = (context: BrowserContext) => {
      this.contexts.add(context);
      skipPause(context);
      this.setTimeouts(context);
      return this.prepareContext(context, user);
    };
    const caller = { app, mailboxes, observer, prepare, browser: () => this.browser.get() };
    return asStep(hook, user, async () => {
      const actsAsUser = hook === 'signIn' || session !== SIGNED_OUT;
      // Outside a test, `request` would have a limit of its own, which no config can raise.
      const shared = { ...site.access.options, timeout: this.project.use.actionTimeout ?? 0 };
      const options = withUserOptions(shared, actsAsUser ? this.userOptions(subject) : {});
      return callHook(caller, { hook, user, site, session, options, limitMs }, body);
    });
  }
}
