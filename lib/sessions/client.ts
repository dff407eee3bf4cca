import {
  type APIRequestContext,
  type BrowserContext,
  type BrowserContextOptions,
  type Page,
  request,
} from '@playwright/test';
import type { VideoRecorder } from '../browser/video-recorder';
import type { LazyBrowser } from '../browser/lazy-browser';
import { readSessionStorage, restoreSessionStorage, type Session, SIGNED_OUT } from './session';

/**
 * One person's way into the application: a `request` and a browser context, each opened at first use. Inside a test,
 * Playwright fills in the test's `use` options. With no session, that includes its `storageState`.
 */
export class Client {
  private api?: APIRequestContext;
  private opened?: Promise<BrowserContext>;
  private mainPage?: Page;
  private shared?: Session['storage']['cookies'];

  constructor(
    private readonly session: Session | undefined,
    private readonly browser: LazyBrowser,
    private readonly options: BrowserContextOptions,
    private recorder?: VideoRecorder,
  ) {}

  async request(): Promise<APIRequestContext> {
    return (this.api ??= await request.newContext({
      ...this.options,
      ...(this.session && { storageState: this.session.storage }),
      extraHTTPHeaders: { ...this.options.extraHTTPHeaders, ...this.session?.headers },
    }));
  }

  context(): Promise<BrowserContext> {
    return (this.opened ??= this.openContext());
  }

  async newPage(): Promise<Page> {
    const page = await (await this.context()).newPage();
    await this.recorder?.add(page);
    return page;
  }

  /** The same page every time, unless it has been closed. */
  async page(): Promise<Page> {
    if (!this.mainPage || this.mainPage.isClosed()) this.mainPage = await this.newPage();
    return this.mainPage;
  }

  async pages(): Promise<Page[]> {
    return (await this.contextIfOpen())?.pages() ?? [];
  }

  /** Hands the open pages, and those to come, to the next step's video recorder. */
  async recordWith(recorder: VideoRecorder): Promise<void> {
    this.recorder = recorder;
    for (const page of await this.pages()) await recorder.add(page);
  }

  /** Gives the pages the cookies that `request` has been sent since it was last called, such as a rotated one. */
  async shareCookies(): Promise<void> {
    const cookies = (await this.api?.cookies()) ?? [];
    const known = this.shared ?? this.session?.storage.cookies ?? [];
    this.shared = cookies;
    const changed = cookies.filter((one) => !known.some(({ name, value }) => name === one.name && value === one.value));
    await (await this.context()).addCookies(changed);
  }

  /** The session as it is now: the page's if one was opened, otherwise that of `request`. */
  async capture(): Promise<Session> {
    const before = this.session ?? SIGNED_OUT;
    const context = await this.contextIfOpen();
    if (!context) return { ...before, storage: { ...before.storage, cookies: await (await this.request()).cookies() } };
    if (before !== SIGNED_OUT) await this.shareCookies();
    return {
      headers: before.headers,
      storage: await context.storageState({ indexedDB: true }),
      sessionStorage: { ...before.sessionStorage, ...(await readSessionStorage(context.pages())) },
    };
  }

  async close(): Promise<void> {
    await this.api?.dispose();
    await (await this.contextIfOpen())?.close();
  }

  private async openContext(): Promise<BrowserContext> {
    const browser = await this.browser.get();
    const context = await browser.newContext({
      ...this.options,
      ...(this.session && { storageState: this.session.storage }),
    });
    restoreSessionStorage(context, this.session ?? SIGNED_OUT);
    // For pop-ups. A failure surfaces when the recorder finishes.
    context.on('page', (page) => void this.recorder?.add(page).catch(() => {}));
    return context;
  }

  /** A failure to open has gone to whoever asked for the context. */
  private async contextIfOpen(): Promise<BrowserContext | undefined> {
    return this.opened?.catch(() => undefined);
  }
}
