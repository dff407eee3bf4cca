import type { BrowserContextOptions, FullProject } from '@playwright/test';
import type { App, Fields, HookArgs, User } from '../adapter/app';
import type { LazyBrowser } from '../browser/lazy-browser';
import { messageOf, PlainError } from '../errors/messages';
import { within } from '../errors/time-limit';
import { Client } from './client';
import { contextOptions } from './context-options';
import { redact } from './secrets';
import { type Session, SIGNED_OUT } from './session';

/** A hook of the adapter failed. The message and stack hold no secret. */
export class HookError extends Error {}

export type Project = Pick<FullProject, 'name' | 'use' | 'timeout'>;

/** Calls the adapter: each hook with a client of its own, a time limit, and errors that name it and the user. */
export class Hooks {
  private readonly options: BrowserContextOptions;
  private readonly limitMs: number;

  constructor(
    readonly app: App,
    private readonly browser: LazyBrowser,
    private readonly project: Project,
    configFile: string | undefined,
    baseUrl: string,
  ) {
    this.options = contextOptions(project.use, configFile, baseUrl);
    this.limitMs = project.timeout === 0 ? 0 : Math.max(project.timeout, 30_000);
  }

  signIn(user: User): Promise<Session> {
    return this.call('signIn', user, SIGNED_OUT, async (args, client) => {
      const result = await this.app.signIn(args);
      return { ...(await client.capture()), headers: result?.headers ?? {} };
    });
  }

  /** The session as the probe left it, or undefined if it no longer works. */
  isSignedIn(user: User, session: Session): Promise<Session | undefined> {
    return this.call('isSignedIn', user, session, async (args, client) => {
      const answer = await this.app.isSignedIn?.(args);
      if (typeof answer !== 'boolean') throw new Error(`It must return true or false, not ${typeof answer}.`);
      return answer ? client.capture() : undefined;
    });
  }

  /** The session as the reset left it. */
  resetUser(user: User, session: Session): Promise<Session> {
    return this.call('resetUser', user, session, async (args, client) => {
      await this.app.resetUser?.(args);
      return client.capture();
    });
  }

  createUser(user: User): Promise<void | Fields> {
    return this.call('createUser', user, SIGNED_OUT, async (args) => this.app.createUser?.(args));
  }

  deleteUser(user: User, limitMs = this.limitMs): Promise<void> {
    return this.call('deleteUser', user, SIGNED_OUT, async (args) => this.app.deleteUser?.(args), limitMs);
  }

  private async call<Result>(
    hook: string,
    user: User,
    session: Session,
    body: (args: HookArgs, client: Client) => Promise<Result>,
    limitMs = this.limitMs,
  ): Promise<Result> {
    const client = new Client(session, this.browser, this.options);
    const newPage = async () => {
      if (session !== SIGNED_OUT) await client.shareCookies();
      const page = await client.newPage();
      // An action that gives up before the hook's limit can say what it was waiting for.
      page.setDefaultTimeout(this.project.use.actionTimeout || limitMs / 2);
      return page;
    };
    try {
      const work = body({ user, request: await client.request(), newPage }, client);
      return await within(limitMs, work, `It did not finish in ${Math.round(limitMs / 1000)} s.`);
    } catch (cause) {
      // No browser, for one. That is no fault of the hook or the account.
      if (cause instanceof PlainError) throw cause;
      // The cause is not attached: reporters would print it, secrets and all.
      const error = new HookError(
        `${hook} failed for ${user.username} (${user.role}): ${redact(messageOf(cause), user, session)}`,
      );
      const frames = (cause instanceof Error && cause.stack?.match(/^ +at .*:\d+:\d+\)?$/gm)) || [];
      error.stack = [`Error: ${error.message}`, ...frames.map((frame) => redact(frame, user))].join('\n');
      throw error;
    } finally {
      // Pages first, so that Playwright takes no screenshot or snapshot of a filled-in form.
      for (const page of await client.pages()) await page.close();
      await client.close();
    }
  }
}
