// The contract of signIn, isSignedIn and resetUser, for one user. Each hook is called once, with no retry.
import type { User } from '../../adapter/app';
import { ADAPTER_FILE } from '../../adapter/file';
import type { LazyBrowser } from '../../browser/lazy-browser';
import { watchRequests } from '../../browser/requests-in-flight';
import { Client } from '../../clients/client';
import { mentions } from '../../clients/naming';
import { withUserOptions } from '../../clients/personal-options';
import { looksLikeSignIn } from '../../clients/secrets';
import { changesFrom, describeItem, isEmpty, itemsOf, sessionOf, sharedWith, SIGNED_OUT } from '../../clients/session';
import { passingOver } from '../../errors/debug-log';
import type { Hooks, Subject } from '../../hooks/hooks';
import { ForeignSignIns, REMOVE_STORAGE_STATE } from '../../sessions/foreign-sign-in';
import { rotationTest } from '../../sessions/kept-sessions';
import { Skipped } from './checklist';
import { checkTellsApart, type SignIn, whyWrongHost } from './people-checks';
import { NO_LIMIT, type Tools } from './tools';

const NO_SESSION =
  'signIn left no cookie, storage or header, and there is no isSignedIn, so the doctor cannot tell whether anybody was signed in.';

export class SessionChecks {
  /** The sign-in, if it has left anything that could make the client somebody. */
  done?: SignIn;
  /** The last answer of `isSignedIn`. */
  private isAccepted = false;
  private session = SIGNED_OUT;
  private replies: string[] = [];
  private readonly hooks: Hooks;
  private readonly subject: Subject;
  private readonly foreignSignIns: ForeignSignIns;

  constructor(
    private readonly tools: Tools,
    user: User,
  ) {
    this.hooks = tools.hooks;
    this.subject = { user, site: tools.site };
    this.foreignSignIns = new ForeignSignIns(this.hooks);
  }

  async visitor(): Promise<void> {
    const work = async () => {
      if (!this.hooks.app.isSignedIn)
        throw new Skipped('There is no isSignedIn, so a test that signs out breaks the next test.');
      if ((await this.hooks.isSignedIn(this.subject, SIGNED_OUT)).works)
        throw new Error('isSignedIn answered true with no session.');
    };
    const remedy =
      'Make isSignedIn return false when signed out. A redirect to the sign-in page also ends with status 200, so pass maxRedirects: 0.';
    await this.check('a visitor is not signed in', work, remedy);
  }

  /** Answers whether there is a session to go on with. `otherCause` is a more likely one for a failure than the hooks. */
  async signIn(otherCause?: string): Promise<boolean> {
    const { user, site } = this.subject;
    const { username, password } = user;
    const { log } = this.tools;
    const signIn = async () => {
      await this.foreignSignIns.inspect(this.subject);
      this.session = await this.hooks.signIn(this.subject, NO_LIMIT);
    };
    const hint = password ? "the account's password" : 'the pool, which has no passwords';
    const checkSignIn = `Check signIn in ${ADAPTER_FILE}, and ${hint}.`;
    const orElse = (remedy: string) => (otherCause ? `${otherCause}\nIf the user does exist: ${remedy}` : remedy);
    if (!(await this.check(`${username} signs in`, signIn, orElse(checkSignIn)))) return false;
    const agrees = async () => {
      if (await this.works()) return;
      const left = isEmpty(this.session) ? 'left no cookie, storage or header' : 'finished';
      throw new Error(`signIn ${left}, and isSignedIn then answered false.`);
    };
    const remedy =
      "Check the account's password, and that signIn uses it. " +
      'Make signIn wait until the sign-in is complete, and throw if it is rejected. If it already does, isSignedIn is too strict.';
    const works =
      !this.hooks.app.isSignedIn || (await this.check(`isSignedIn agrees for ${username}`, agrees, orElse(remedy)));

    const { session, replies } = this;
    const call = log.last('signIn');
    const asksByName = log.last('isSignedIn')?.exchanges.some(({ url }) => mentions(url, user)) ?? false;
    if (call && (!isEmpty(session) || this.hooks.app.userOptions))
      this.done = { user, call, session, replies, asksByName };
    if (!this.done && !this.hooks.app.isSignedIn) await log.warnOnce('signIn leaves a session', NO_SESSION);
    const wrongHost = this.done && whyWrongHost(site.baseUrl, this.done);
    if (wrongHost) await log.warnOnce('the cookie is for the host of baseURL', wrongHost);
    return works;
  }

  /** The checks that need the session from `signIn`. */
  async signedIn(): Promise<void> {
    await this.storageState();
    await this.page(this.tools.browser);
    await this.reset();
  }

  /** For another user, who has just signed in. If both have one account, that may have renamed it. */
  async compareWith({ done: other, isAccepted }: SessionChecks): Promise<void> {
    if (!this.done || !other || !isAccepted) return;
    await checkTellsApart(this.tools, this.done.user, other);
    if (this.isAccepted && !(await this.works().catch(passingOver('checking a session again', true))))
      this.done.lostTo = other.user.username;
  }

  /** After a sign-in, since only that shows which parts of the storageState are one. */
  private async storageState(): Promise<void> {
    if (this.subject.site.own.base === SIGNED_OUT) return;
    const work = () => {
      const problem = this.foreignSignIns.problem(this.subject, this.session);
      if (problem) throw new Error(`The project's ${problem}`);
    };
    const remedy = `${REMOVE_STORAGE_STATE}\nIf you convert in parts, choose the new project with --project.`;
    await this.check('the storageState holds no sign-in', work, remedy);
  }

  private async page(browser: LazyBrowser | undefined): Promise<void> {
    const work = async () => {
      if (!browser) throw new Skipped('This needs the browser check, which was left out or has failed.');
      const before = this.session;
      const hasSession = await this.loadPage(browser);
      if (!hasSession)
        throw new Error(
          'signIn left no session cookie or storage for this URL. The headers that it returns are sent only by request, not by pages.',
        );
      if (this.hooks.app.isSignedIn && !(await this.works()))
        throw new Error('After a page had loaded, isSignedIn answered false.');
      const isRotating = rotationTest(this.hooks.app) ?? (() => false);
      const changed = sharedWith(itemsOf(before), changesFrom(itemsOf(before), itemsOf(this.session)));
      const names = changed.filter((item) => looksLikeSignIn(item) && !isRotating(item)).map(describeItem);
      return names.length > 0
        ? `The page changed ${names.join(', ')}. If a value can be used only once, add its key to rotatingKeys.`
        : '';
    };
    const remedy =
      'Make signIn store the token where the pages read it. If no test opens a page, run the doctor with --api-only.';
    await this.check('a page has the session', work, remedy);
  }

  private async reset(): Promise<void> {
    const work = async () => {
      if (!this.hooks.app.resetUser)
        throw new Skipped('There is no resetUser, so a test sees the data that earlier tests left.');
      for (const time of ['first', 'second']) {
        this.session = (await this.hooks.resetUser(this.subject, this.session)).session;
        if (this.hooks.app.isSignedIn && !(await this.works()))
          throw new Error(`The ${time} resetUser ended the session.`);
      }
      if (!this.hooks.app.isSignedIn) throw new Skipped('Both resets ran, but only isSignedIn could show that.');
    };
    const remedy = 'resetUser must also work on a clean account, and keep it signed in.';
    await this.check('two resets leave the session working', work, remedy);
  }

  async check(title: string, work: () => Promise<string | void> | void, remedy: string): Promise<boolean> {
    const { user } = this.subject;
    const passed = await this.tools.list.check(`${user.role}: ${title}`, work, remedy);
    await this.tools.log.report(user);
    return passed;
  }

  /** Asks `isSignedIn` about the session as it is now. */
  async works(): Promise<boolean> {
    const { works, session, replies } = await this.hooks.isSignedIn(this.subject, this.session);
    [this.session, this.replies, this.isAccepted] = [session, replies, works];
    return works;
  }

  /** Answers whether the page was given anything that could sign it in. */
  private async loadPage(browser: LazyBrowser): Promise<boolean> {
    const { user, site } = this.subject;
    const { session } = this;
    const client = new Client({
      base: site.access.base,
      options: withUserOptions(site.access.options, this.hooks.userOptions(this.subject)),
      session,
      browser: () => browser.get(),
      prepare: (context) => this.hooks.prepareContext(context, user),
    });
    try {
      const context = await client.context();
      this.hooks.setTimeouts(context);
      const sent = sessionOf({ cookies: await context.cookies(site.baseUrl) });
      const cookies = sharedWith(itemsOf(session), itemsOf(sent));
      const answered = watchRequests(context);
      await (await client.newPage()).goto(site.baseUrl);
      await answered();
      this.session = await client.read('all');
      if (itemsOf(session).some(({ kind }) => kind !== 'cookie')) return true;
      if (Object.keys(session.headers).length > 0) return cookies.some(looksLikeSignIn);
      // An application behind single sign-on may have no cookie of its own until a page has loaded.
      return (
        !isEmpty(session) || Boolean(site.access.options.httpCredentials) || this.hooks.app.userOptions !== undefined
      );
    } finally {
      await client.close();
    }
  }
}
