import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { RunState } from '../state/run-state';
import type { User } from '../adapter/app';
import { lockKey } from '../leases/keys';
import type { WaitOptions, Leases } from '../leases/leases';
import type { Store } from '../leases/store';
import { messageOf, warn } from '../errors/messages';
import { HookError, type Hooks } from './hooks';
import type { SavedSessions } from './saved-sessions';
import type { Session } from './session';

const ATTEMPTS = 3;
const FIRST_BACK_OFF_MS = 1000;
const SIGN_IN_LOCK = lockKey('-sign-in-');

export type Account = { user: User; isPooled: boolean; session?: Session };

/** A hook has kept failing for this account. The message is the reason. */
export class UnusableAccountError extends Error {}

/** Gets an account signed in and reset, asking as little of the sign-in page as it can. */
export class Sessions {
  constructor(
    private readonly hooks: Hooks,
    private readonly saved: SavedSessions,
    private readonly runState: RunState,
    private readonly leases: Leases,
    private readonly store: Store,
  ) {}

  /** The account's session if it still works, or else a new one. */
  async ensureSession(account: Account, wait: WaitOptions): Promise<Session> {
    const { user } = account;
    // The file comes first: another worker may have had the account since.
    account.session = (this.isSaved(account) && this.saved.load(user)) || account.session;
    const session =
      (account.session && (await this.probe(user, account.session))) ??
      (await this.withRetries('signIn', user, wait, () => this.paced(wait, () => this.hooks.signIn(user))));
    return this.keep(account, session);
  }

  /** Signs in too, since the hook works in the user's session. */
  reset(account: Account, wait: WaitOptions): Promise<Session> {
    let session: Session;
    const signIn = async () => (session = await this.ensureSession(account, wait));
    const reset = async () => {
      // Kept only if the reset succeeds: with no probe to ask, a dead session is the likely cause of a failure.
      if (!this.hooks.app.isSignedIn) account.session = undefined;
      return this.keep(account, await this.hooks.resetUser(account.user, session));
    };
    return this.withRetries('resetUser', account.user, wait, reset, signIn);
  }

  private async probe(user: User, session: Session): Promise<Session | undefined> {
    if (!this.hooks.app.isSignedIn) return session;
    try {
      return await this.hooks.isSignedIn(user, session);
    } catch (error) {
      warn(`${messageOf(error)}\nSigning in again.`);
      return undefined;
    }
  }

  private keep(account: Account, session: Session): Session {
    if (this.isSaved(account) && !isDeepStrictEqual(session, account.session)) this.saved.save(account.user, session);
    return (account.session = session);
  }

  /** A saved session is of no use without a probe to tell whether it still works. */
  private isSaved(account: Account): boolean {
    return account.isPooled && this.hooks.app.isSignedIn !== undefined;
  }

  /** Attempts are counted on disk before they are made, so a worker that dies in one does not start the count again. */
  private async withRetries<Result>(
    hook: string,
    user: User,
    wait: WaitOptions,
    attempt: () => Promise<Result>,
    beforeEach?: () => Promise<unknown>,
  ): Promise<Result> {
    let failure = new HookError(`${hook} for ${user.username} (${user.role}) ended its worker.`);
    for (let made = this.runState.attempts(user, hook); made < ATTEMPTS; made++) {
      if (made > 0) await sleep(FIRST_BACK_OFF_MS * 2 ** (made - 1), undefined, { signal: wait.signal });
      await beforeEach?.();
      this.runState.setAttempts(user, hook, made + 1);
      try {
        const result = await attempt();
        this.runState.setAttempts(user, hook, 0);
        return result;
      } catch (error) {
        if (!(error instanceof HookError)) {
          this.runState.setAttempts(user, hook, made);
          throw error;
        }
        failure = error;
      }
    }
    const error = new UnusableAccountError(`After ${ATTEMPTS} attempts, ${failure.message}`);
    error.stack = failure.stack?.replace(failure.message, () => error.message);
    throw error;
  }

  /** One sign-in at a time, the gap counted from the end of the last, so that the server sees at least that gap. */
  private async paced(wait: WaitOptions, signIn: () => Promise<Session>): Promise<Session> {
    const gapMs = this.hooks.app.signInGapMs;
    if (!gapMs) return signIn();
    const stamp = async () => this.store.write('clocks', 'sign-in', String(await this.store.now()));
    await this.leases.take([{ what: 'its turn to sign in (signInGapMs)', anyOf: [SIGN_IN_LOCK] }], wait);
    try {
      const last = Number((await this.store.read('clocks')).get('sign-in')) || 0;
      const leftMs = Math.min(gapMs, last + gapMs - (await this.store.now()));
      if (leftMs > 0) await sleep(leftMs + 1, undefined, { signal: wait.signal });
      // Also before, in case this process dies while it signs in.
      await stamp();
      return await signIn().finally(stamp);
    } finally {
      await this.leases.release([SIGN_IN_LOCK]);
    }
  }
}
