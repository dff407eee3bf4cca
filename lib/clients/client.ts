import {
  type APIRequestContext,
  type Browser,
  type BrowserContext,
  type BrowserContextOptions,
  type Page,
  request,
} from '@playwright/test';
import { passingOver } from '../errors/debug-log';
import { type Around, aroundRequests } from './around-requests';
import { RequestCookies } from './request-cookies';
import { type Item, itemsOf, layOver, type Session, sessionOf, withItems, without } from './session';
import { pagesByOrigin, restoreSessionStorage } from './session-storage';

export type ClientSetup = {
  /** The test's `storageState`, and the user's session that is laid over it. */
  base: Session;
  session: Session;
  /** Inside a test, Playwright fills in the rest from the test's own. */
  options: BrowserContextOptions;
  browser: () => Promise<Browser>;
  /** Runs once for its context, before the first page. */
  prepare: (context: BrowserContext, client: Client) => Promise<void>;
  onPage?: (page: Page) => Promise<void>;
  /** Gives the session for the context, if that may no longer be the first. */
  sessionForPages?: (client: Client) => Promise<Session | undefined>;
  /** Thrown when the client is used. Until then, a test can still read who its user is. */
  refusal?: Error;
  /** Which cookies `request` and the pages pass to each other, and which sessionStorage a new tab takes from an open one. */
  isShared?: (item: Item) => boolean;
};

/** One person's way into the application: a `request` and a browser context, each opened at first use. */
export class Client {
  private start: Session;
  private api?: Promise<{ request: APIRequestContext; cookies: RequestCookies }>;
  private opening?: Promise<BrowserContext>;
  /** The context, from when it is ready until it closes. */
  open?: BrowserContext;
  /** Passes the shared cookies of `request` to and from further contexts. */
  shareFurther?: (request: APIRequestContext) => Promise<void>;
  private isClosed = false;
  private isAdopted = false;
  private mainPage?: Page;

  constructor(private readonly setup: ClientSetup) {
    this.start = layOver(setup.base, setup.session);
  }

  async request(): Promise<APIRequestContext> {
    return (await (this.api ??= this.openRequest())).request;
  }

  context(): Promise<BrowserContext> {
    return (this.opening ??= this.openContext());
  }

  /** Takes a context that has been opened with the base as this client's. Whoever opened it closes it. */
  async adopt(context: BrowserContext): Promise<void> {
    this.isAdopted = true;
    const { storage } = await this.sessionForPages();
    // Replacing the whole state costs a page. Another fixture may have added cookies already.
    if (storage.origins.length === 0 && !storage.credentials) await context.addCookies(storage.cookies);
    else await context.setStorageState(layOver(sessionOf({ cookies: await context.cookies() }), this.start).storage);
    await (this.opening = this.ready(context));
  }

  async newPage(): Promise<Page> {
    const page = await (await this.context()).newPage();
    await this.setup.onPage?.(page);
    return page;
  }

  /** The same page every time, unless it has been closed. */
  async page(): Promise<Page> {
    if (!this.mainPage || this.mainPage.isClosed()) this.mainPage = await this.newPage();
    return this.mainPage;
  }

  pages(): Page[] {
    return this.open?.pages() ?? [];
  }

  /**
   * The session that it holds now. Reading all of a context's storage can cost a page, so `quick` reads only its cookies and the web
   * storage of its open pages, and takes the rest to be unchanged.
   */
  async read(depth: 'all' | 'quick'): Promise<Session> {
    const { start } = this;
    // `request` may outlast the context.
    await this.shareCookies();
    const held = this.opening ? await readContext(await this.opening, start, depth) : start;
    return without(this.setup.base, await this.withRequestCookies(held));
  }

  /** The session with what `request` has been sent since it last shared its cookies. */
  async withRequestCookies(session: Session): Promise<Session> {
    return this.api ? withItems(session, await (await this.api).cookies.appliedTo(itemsOf(session))) : session;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    // A failure to open has gone to whoever asked.
    const api = await this.api?.catch(passingOver('opening request'));
    await api?.request.dispose({ reason: 'The test or hook that this request belongs to has ended.' });
    if (!this.isAdopted) await (await this.opening?.catch(passingOver('opening a context')))?.close();
  }

  async shareCookies(context = this.open): Promise<void> {
    const { isShared } = this.setup;
    if (!this.api || !isShared) return;
    const { request, cookies } = await this.api;
    await this.shareFurther?.(request);
    if (context) await cookies.share(context, isShared);
    await this.shareFurther?.(request);
  }

  private async openRequest() {
    const { start } = this;
    const { options, isShared, refusal } = this.setup;
    const extraHTTPHeaders = { ...options.extraHTTPHeaders, ...start.headers };
    const api = await request.newContext({ ...options, storageState: start.storage, extraHTTPHeaders });
    const cookies = new RequestCookies(api, start.storage.cookies);
    if (refusal) return { request: aroundRequests(api, () => () => Promise.reject(refusal)), cookies };
    if (!isShared) return { request: api, cookies };
    const share = () => this.shareCookies();
    const sendSharing: Around = async (send) => {
      await share();
      return send().finally(share);
    };
    return { request: aroundRequests(api, () => (this.open || this.shareFurther ? sendSharing : undefined)), cookies };
  }

  private async sessionForPages(): Promise<Session> {
    const { base, session, sessionForPages, refusal } = this.setup;
    if (refusal) throw refusal;
    const other = await sessionForPages?.(this);
    if (other) this.start = layOver(base, other);
    return other ?? session;
  }

  private async openContext(): Promise<BrowserContext> {
    const { browser, options, onPage } = this.setup;
    await this.sessionForPages();
    const context = await (await browser()).newContext({ ...options, storageState: this.start.storage });
    // For pop-ups. A failure surfaces when the videos are finished.
    context.on('page', (page) => void onPage?.(page).catch(passingOver('recording a pop-up')));
    return this.ready(context).catch(async (error: unknown) => {
      await context.close();
      throw error;
    });
  }

  private async ready(context: BrowserContext): Promise<BrowserContext> {
    const { start } = this;
    const { prepare, isShared } = this.setup;
    if (Object.keys(start.sessionStorage).length > 0) {
      await restoreSessionStorage(context, async () => {
        // An adopted context may outlive the test.
        if (this.isClosed) return {};
        const shared = isShared ? itemsOf(await readContext(context, start, 'quick')).filter(isShared) : [];
        return withItems(start, [...itemsOf(start), ...shared]).sessionStorage;
      });
    }
    await prepare(context, this);
    await this.shareCookies(context);
    this.open = context.once('close', () => (this.open = undefined));
    return context;
  }
}

async function readContext(context: BrowserContext, start: Session, depth: 'all' | 'quick'): Promise<Session> {
  const sessionStorage = { ...start.sessionStorage };
  const origins = structuredClone(depth === 'quick' ? start.storage.origins : []);
  for (const [origin, page] of pagesByOrigin(context)) {
    if (depth === 'all' || origin in sessionStorage) sessionStorage[origin] = await page.sessionStorage.items();
    const stored = origins.find((one) => one.origin === origin);
    if (stored) stored.localStorage = await page.localStorage.items();
  }
  if (depth === 'quick') {
    return { ...start, sessionStorage, storage: { ...start.storage, origins, cookies: await context.cookies() } };
  }
  // WebKit has no such file system in a context that is not persistent.
  const opfs = context.browser()?.browserType().name() !== 'webkit';
  const storage = await context.storageState({ indexedDB: true, opfs, credentials: true });
  return { ...start, sessionStorage, storage };
}
