import type { APIRequestContext, BrowserContext, Request } from '@playwright/test';
import type { User, UserOptions } from '../adapter/app';
import { Client, type ClientSetup } from '../clients/client';
import { RequestCookies } from '../clients/request-cookies';
import { type Item, layOver, type Session, sessionOf, SIGNED_OUT } from '../clients/session';
import { addToLocalStorage } from '../clients/session-storage';
import { passingOver } from '../errors/debug-log';
import { PlainError } from '../errors/messages';
import { lendOptions } from './context-options';
import type { Account, KeptSessions } from './kept-sessions';
import { SessionInUse } from './session-in-use';

/** A context stays one user's for as long as it lives, since nothing can undo `prepareContext`. */
const contextOwners = new WeakMap<BrowserContext, string>();

type Given = {
  /** What any client of this test needs, with the user's options and session. */
  setup: ClientSetup;
  userOptions: UserOptions;
  testHeaders: Record<string, string>;
  /** A new session, if the account's is of no use to a page. */
  replaceSession: () => Promise<Session | undefined>;
};

/** A context that the test has opened itself. `before` is what it held before it was signed in. */
type Own = { client: Client; before: Session; cookies: RequestCookies; restoreOptions: () => Promise<void> };

/** The clients of one user in a test: the `client` behind its `page` and `request`, and one for each `signInContext`. */
export class UserClients {
  readonly client: Client;
  private readonly user: User;
  private readonly session: SessionInUse;
  private readonly isRotating?: (item: Item) => boolean;
  private readonly open = new Map<BrowserContext, Own>();
  private readonly updated = new WeakSet<BrowserContext>();
  /** From the first `signIn` until the test ends, if any keys rotate. */
  private isFollowing = false;

  constructor(
    account: Account,
    kept: KeptSessions,
    private readonly given: Given,
  ) {
    this.user = account.user;
    this.session = new SessionInUse(account, kept);
    this.isRotating = kept.isRotating;
    this.client = this.newClient({ sessionForPages: (client) => this.sessionFor(client) });
  }

  async signIn(context: BrowserContext): Promise<void> {
    if (this.open.has(context) || this.client.open === context) return;
    this.check(context);
    const before = sessionOf(await context.storageState({ indexedDB: true, credentials: true }));
    const { client, restoreOptions } = await this.adopt(context, before);
    const cookies = new RequestCookies(context, await context.cookies());
    this.open.set(context, { client, before, cookies, restoreOptions });
    context.once('close', () => this.forget(context));
    if (!this.isRotating) return;

    const close = context.close.bind(context);
    context.close = async (...args) => {
      await this.readLast(context);
      return close(...args);
    };
    await this.followRotatingKeys(client, context);
  }

  /** Call it before the context that `client` has adopted closes. */
  async readSession(): Promise<void> {
    await this.session.readLast(this.client);
  }

  /** `isAccountKept` says that later tests of this worker have the account too, and so may go on using its contexts. */
  async close(test: string, isAccountKept: boolean): Promise<void> {
    this.isFollowing = false;
    for (const [context, own] of this.open) {
      if (isAccountKept) {
        this.forget(context);
        continue;
      }
      await this.readLast(context);
      await own.client.close();
      // It fails only if the context or its browser is closing.
      await signOut(context, own).catch(passingOver('signing a context out'));
    }
    await this.session.save(this.client, test);
    await this.client.close();
  }

  private newClient(changes: Partial<ClientSetup>): Client {
    return new Client({ ...this.given.setup, prepare: (context, client) => this.prepare(context, client), ...changes });
  }

  private async sessionFor(client: Client): Promise<Session> {
    return this.session.handTo(client, await this.given.replaceSession());
  }

  private async prepare(context: BrowserContext, client: Client): Promise<void> {
    contextOwners.set(context, this.user.username);
    this.session.watch(client, context);
    await this.given.setup.prepare(context, client);
    await this.keepUpToDate(client, context);
  }

  /** Holds each request of the client's context until it has the rotating keys, which another may just have replaced. */
  private async keepUpToDate(client: Client, context: BrowserContext): Promise<void> {
    if (!this.isFollowing || this.updated.has(context)) return;
    this.updated.add(context);
    const update = async (request: Request) => {
      await this.client.shareCookies();
      if (request.isNavigationRequest()) await addToLocalStorage(context, await this.session.newsFor(client));
    };
    await context.route('**', async (route, request) => {
      // A context may be closing.
      if (this.isFollowing) await update(request).catch(passingOver('passing on rotating keys'));
      await route.fallback();
    });
  }

  private check(context: BrowserContext): void {
    const { user } = this;
    const owner = contextOwners.get(context) ?? user.username;
    if (owner !== user.username) {
      throw new PlainError(
        `This context has been signed in as ${owner}, so it cannot be signed in as ${user.username}. ` +
          'Open a new context for each user. If several tests share a context, let each call signInContext with workerUser.',
      );
    }
    const fixed = (['clientCertificates', 'proxy'] as const)
      .filter((name) => this.given.userOptions[name])
      .join(' and ');
    if (!fixed) return;
    throw new PlainError(
      `userOptions gives ${user.username} its own ${fixed}, which Playwright cannot add to a context that is already open. ` +
        'Use context.newPage(), or newPage() of one of others.',
    );
  }

  private async adopt(context: BrowserContext, before: Session) {
    const { setup, userOptions, testHeaders } = this.given;
    const base = layOver(setup.base, before);
    const sessionForPages = async (client: Client) => layOver(base, await this.sessionFor(client));
    // With no base, so that a token which a persistent profile already holds is still read as the session's.
    const client = this.newClient({ base: SIGNED_OUT, sessionForPages, onPage: undefined });
    if (setup.refusal) throw setup.refusal;
    const restoreOptions = await lendOptions(context, userOptions, testHeaders, setup.options.extraHTTPHeaders ?? {});
    await client.adopt(context);
    return { client, restoreOptions };
  }

  /** The user's `request` relays rotating cookies between its contexts. */
  private async followRotatingKeys(own: Client, context: BrowserContext): Promise<void> {
    const { client } = this;
    this.isFollowing = true;
    client.shareFurther = (request) => this.shareWith(request);
    await client.request();
    await client.shareCookies();
    await this.keepUpToDate(own, context);
    if (client.open) await this.keepUpToDate(client, client.open);
  }

  private async shareWith(request: APIRequestContext): Promise<void> {
    if (!this.isRotating || this.session.isAnothers) return;
    for (const { cookies } of this.open.values()) await cookies.share(request, this.isRotating);
  }

  private async readLast(context: BrowserContext): Promise<void> {
    const own = this.open.get(context);
    if (own && this.isRotating) {
      await this.session.readLast(own.client);
      await this.client.shareCookies().catch(passingOver('passing on rotating cookies'));
    }
    this.open.delete(context);
  }

  private forget(context: BrowserContext): void {
    if (this.open.delete(context)) this.session.lose();
  }
}

/** The account is about to be another test's, and a page that is left open could go on acting as its user. */
async function signOut(context: BrowserContext, { before, restoreOptions }: Own): Promise<void> {
  for (const page of context.pages().filter((one) => one.url().startsWith('http'))) {
    await page.sessionStorage.clear();
    await page.goto('about:blank');
  }
  await restoreOptions();
  await context.setStorageState(before.storage);
}
