import { type Browser, chromium, firefox, type PlaywrightWorkerOptions, webkit } from '@playwright/test';
import { passingOver } from '../errors/debug-log';
import { messageOf, PlainError } from '../errors/messages';
import { isInspecting } from './debugger';
import { findChromium } from './find';
import { usesSeleniumGrid } from './remote';

export type BrowserOptions = Partial<
  Pick<PlaywrightWorkerOptions, 'browserName' | 'launchOptions' | 'connectOptions' | 'headless' | 'channel'>
>;

/**
 * The one browser of a process, for tests and hooks alike. It starts when it is first asked for, which Playwright's
 * `browser` fixture cannot do: a fixture that depends on that one starts it for every test. Keep `start` in step with it.
 */
export class LazyBrowser {
  private started?: Promise<Browser>;

  constructor(
    readonly options: BrowserOptions,
    private readonly browserPath: string | undefined,
  ) {}

  get(): Promise<Browser> {
    // A PlainError is never blamed on the hook that asked for the browser, or on its account.
    return (this.started ??= this.start().catch((error: unknown) => {
      throw error instanceof PlainError ? error : new PlainError(messageOf(error));
    }));
  }

  async close(): Promise<void> {
    // A failure to start has gone to whoever asked for the browser.
    const browser = await this.started?.catch(passingOver('closing a browser that did not start'));
    await browser?.close({ reason: 'Test ended.' });
  }

  private async start(): Promise<Browser> {
    const { browserName = 'chromium', connectOptions } = this.options;
    const type = { chromium, firefox, webkit }[browserName];
    if (!type) throw new PlainError(`browserName is "${browserName}". Use chromium, firefox or webkit.`);
    const given = this.options.launchOptions;
    const { headless = given?.headless ?? true, channel = given?.channel } = this.options;
    const launchOptions = { handleSIGINT: false, ...given, headless, channel };
    if (connectOptions) return type.connect(connectOptions.wsEndpoint, { ...connectOptions, launchOptions });

    const isChosen = browserName !== 'chromium' || channel || launchOptions.executablePath || usesSeleniumGrid();
    const browser = await type.launch({ ...launchOptions, ...(!isChosen && this.find(!headless || isInspecting())) });
    if (process.env.PLAYWRIGHT_DASHBOARD) await browser.bind(`worker-${process.env.TEST_PARALLEL_INDEX}`);
    return browser;
  }

  private find(needsWindow: boolean): { executablePath?: string } {
    const found = findChromium(this.browserPath, needsWindow);
    if (found) return { executablePath: found.playwrightsOwn ? undefined : found.file };
    throw new PlainError(
      needsWindow
        ? 'No browser with a window was found: run "npx playwright install chromium", install Chrome or Chromium, or set BROWSER_PATH.'
        : 'No browser was found: run "npx --no-install playwright-lanes setup" (or "npx playwright install chromium"), or set BROWSER_PATH.',
    );
  }
}
