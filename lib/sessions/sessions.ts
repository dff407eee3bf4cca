import { ADAPTER_FILE } from '../adapter/file';
import { hasAnyMark, marksOf } from '../clients/naming';
import { looksLikeSignIn } from '../clients/secrets';
import { isEmpty, itemsOf, type Session, SIGNED_OUT, withHistory } from '../clients/session';
import { debugLog } from '../errors/debug-log';
import { messageOf, warn } from '../errors/messages';
import { describeSubject, HookError } from '../hooks/hook-errors';
import type { Hooks, SignInReply } from '../hooks/hooks';
import { withRetries } from '../hooks/retries';
import type { WaitOptions } from '../leases/leases';
import { record, recordSignIn } from '../state/journal';
import type { RunState } from '../state/run-state';
import { ForeignSignIns } from './foreign-sign-in';
import type { Account, KeptSessions } from './kept-sessions';
import { signInDigest } from './saved-sessions';

const log = debugLog('sessions');

/** Gets an account signed in and reset, asking as little of the sign-in page as it can. */
export class Sessions {
  private readonly foreignSignIns: ForeignSignIns;
  private hasWarnedOfDoubt = false;

  constructor(
    private readonly hooks: Hooks,
    private readonly kept: KeptSessions,
    private readonly runState: RunState,
  ) {
    this.foreignSignIns = new ForeignSignIns(hooks);
  }

  /** The account's session if it still works, or else a new one. */
  async ensureSession(account: Account, wait: WaitOptions): Promise<Session> {
    await this.foreignSignIns.inspect(account);
    let session = await this.workingSession(account);
    if (session) record({ kind: 'reused session' });
    else {
      this.kept.drop(account, 'a new sign-in replaces it');
      session = await this.signInWithRetries(account, wait);
    }
    this.kept.keep(account, session);
    this.foreignSignIns.check(account, session);
    return session;
  }

  /** Signs in too, since the hook works in the user's session. */
  async reset(account: Account, wait: WaitOptions): Promise<void> {
    let session = SIGNED_OUT;
    const beforeEach = async () => (session = await this.ensureSession(account, wait));
    const hasSignedIn = await withRetries(
      { ...this.retrying('resetUser', account, wait), beforeEach },
      async (site) => {
        this.kept.beforeUse(account);
        try {
          const result = await this.hooks.resetUser({ ...account, site }, session);
          this.kept.keep(account, result.session);
          return result.hasSignedIn;
        } catch (error) {
          // The session may be the cause, unless it is of this run, has just been checked, and cannot have been spent.
          if (!this.hooks.app.isSignedIn || this.kept.isRotating || this.kept.isFromEarlierRun(account))
            this.kept.drop(account, 'resetUser failed with it');
          const doubt = session.history?.doubt;
          if (!doubt || !(error instanceof HookError)) throw error;
          throw Object.assign(new HookError(`${error.message}\n${doubt}`), { fault: error.fault });
        }
      },
    );
    // The hook may have signed in as an admin to do its work.
    if (hasSignedIn && this.hooks.app.isSignedIn) await this.ensureSession(account, wait);
  }

  /**
   * A session of headers alone signs no page in. If an earlier run saved it, that may have been another suite's, so this
   * signs in again. Undefined if the account's session stays.
   */
  async forPages(account: Account, wait: WaitOptions): Promise<Session | undefined> {
    const { session } = account;
    if (!session || !this.kept.isFromEarlierRun(account) || session.history?.isForPages) return undefined;
    if (Object.keys(session.headers).length === 0 || itemsOf(session).some(looksLikeSignIn)) return undefined;
    log(`${account.user.username} signs in, because its saved session has nothing that a page could use`);
    const own = await this.signInWithRetries(account, wait);
    return this.kept.keep(account, withHistory(own, { isForPages: true }));
  }

  private async workingSession(account: Account): Promise<Session | undefined> {
    const session = this.kept.find(account);
    const signInBecause = (reason: string) => void log(`${account.user.username} signs in, because ${reason}`);
    if (!session) return signInBecause(account.session ? 'its last sign-in was in doubt' : 'it has no session');
    // With no way to ask, assume that the server would not accept it from another user agent.
    if (!this.hooks.app.isSignedIn) {
      const isSameAgent = session.history?.userAgent === userAgentOf(account);
      return isSameAgent ? session : signInBecause('its session is of another user agent, and there is no isSignedIn');
    }
    this.kept.beforeUse(account);
    try {
      const answer = await this.hooks.isSignedIn(account, session);
      if (!answer.works) return signInBecause('isSignedIn answered false');
      const { marks = marksOf(answer.replies, account.user) } = session.history ?? {};
      if (marks.length === 0 || hasAnyMark(answer.replies, account.user, marks)) {
        return withHistory(answer.session, { marks });
      }
      warn(
        `The reply to isSignedIn no longer names ${account.user.username}, so a test or hook may have signed in as ` +
          `somebody else. Signing in again. Make isSignedIn in ${ADAPTER_FILE} check who is signed in.`,
      );
      return signInBecause('the reply to isSignedIn no longer names it');
    } catch (error) {
      warn(`${messageOf(error)}\nSigning in again.`);
      return signInBecause('isSignedIn failed');
    }
  }

  private signInWithRetries(account: Account, wait: WaitOptions): Promise<Session> {
    return withRetries(this.retrying('signIn', account, wait), async (site) => {
      // A user that has just been created may be refused only for a moment, and nobody minds if it is locked.
      const reply: SignInReply = { mindsRefusal: account.isPooled, wasRefused: false, fault: 'other' };
      try {
        return await this.signIn({ ...account, site }, wait, reply);
      } catch (error) {
        const { wasRefused, fault } = reply;
        if (error instanceof HookError)
          Object.assign(error, { isRefusal: wasRefused, fault: wasRefused ? 'credentials' : fault });
        throw error;
      }
    });
  }

  private async signIn(account: Account, wait: WaitOptions, reply: SignInReply): Promise<Session> {
    const adapter = signInDigest(this.hooks.app);
    const history = { run: this.runState.run, at: Date.now(), userAgent: userAgentOf(account), adapter };
    const session = {
      ...(await recordSignIn(account.user.username, this.hooks.signIn(account, wait, reply))),
      history,
    };
    const who = describeSubject(account.user, account.site);
    await this.foreignSignIns.refuseSharedSession(account, session);
    if (!this.hooks.app.isSignedIn) {
      if (reply.wasRefused && isEmpty(session)) throw new HookError(`signIn left ${who} signed out.`);
      return session;
    }

    const check = this.hooks.isSignedIn(account, session, isEmpty(session) ? reply : undefined);
    const answer = await check.catch((error: unknown) => {
      if (!(error instanceof HookError)) throw error;
      warn(error.message);
    });
    if (answer?.works) return withHistory(answer.session, { marks: marksOf(answer.replies, account.user) });
    const disagreement = `signIn finished for ${who}, but isSignedIn then ${answer ? 'answered false' : 'failed'}.`;
    if (reply.wasRefused) throw new HookError(disagreement);
    if (isEmpty(session)) {
      throw new HookError(
        `${disagreement} signIn left no cookie, storage or header, so the user is not signed in. ` +
          'Make signIn wait until the sign-in is complete, and throw if the application rejects it.',
      );
    }
    // Something was stored, so the check may just be too strict. The test will show.
    const doubt = `${disagreement} Either signIn returned without signing the user in, or isSignedIn is too strict. Check the password, and run "npx --no-install playwright-lanes doctor".`;
    if (!this.hasWarnedOfDoubt) warn(doubt);
    this.hasWarnedOfDoubt = true;
    return { ...(answer?.session ?? session), history: { ...history, doubt } };
  }

  private retrying(hook: string, account: Account, wait: WaitOptions) {
    const { user, site } = account;
    const count = {
      made: this.runState.attempts(user, site.address, hook),
      save: (made: number) => this.runState.setAttempts(user, site.address, hook, made),
      ifUsedUp: `the worker stopped while it ran ${hook} for ${describeSubject(user, site)}. Check that hook in ${ADAPTER_FILE}.`,
    };
    return { hook, site, wait, count };
  }
}

const userAgentOf = ({ site }: Account) => site.access.options.userAgent;
