import { type Browser, chromium, firefox, type PlaywrightWorkerOptions, webkit } from '@playwright/test';
import { PlainError } from '../errors/messages';
import { findChromium } from './find';

export type BrowserOptions = Partial<
  Pick<PlaywrightWorkerOptions, 'browserName' | 'launchOptions' | 'connectOptions' | 'headless' | 'channel'>
> & { browserPath?: string; needsWindow?: boolean };

/** The one browser of a process, for tests and hooks alike. It starts when it is first asked for. */
export class LazyBrowser {
  private started?: Promise<Browser>;

  constructor(private readonly options: BrowserOptions) {}

  get(): Promise<Browser> {
    return (this.started ??= this.start());
  }

  async close(): Promise<void> {
    // A failure to start has gone to whoever asked for the browser.
    const browser = await this.started?.catch(() => undefined);
    await browser?.close({ reason: 'Test ended.' });
  }

  private async start(): Promise<Browser> {
    const { browserName = 'chromium', launchOptions, connectOptions, browserPath } = this.options;
    const { headless = launchOptions?.headless ?? true, channel = launchOptions?.channel } = this.options;
    const type = { chromium, firefox, webkit }[browserName];
    if (connectOptions) return type.connect(connectOptions.wsEndpoint, connectOptions);

    const options = { handleSIGINT: false, ...launchOptions, headless, channel };
    if (browserName !== 'chromium' || channel || options.executablePath) return type.launch(options);
    const needsWindow = !headless || Boolean(this.options.needsWindow);
    const found = findChromium(browserPath, needsWindow);
    if (found) return type.launch({ ...options, executablePath: found.playwrightsOwn ? undefined : found.file });
    throw new PlainError(
      needsWindow
        ? 'No browser with a window was found: run "npx playwright install chromium", or set BROWSER_PATH.'
        : 'No browser was found: run "npm run setup" (or "npx playwright install chromium"), or set BROWSER_PATH.',
    );
  }
}
