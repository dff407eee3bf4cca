import { devices } from '@playwright/test';
import type { BrowserOptions } from './lazy-browser';

const PLATFORMS: Partial<Record<NodeJS.Platform, string>> = {
  darwin: 'Macintosh; Intel Mac OS X 10_15_7',
  win32: 'Windows NT 10.0; Win64; x64',
};

/**
 * The user agent of both pages and `request`, where the project sets none. Playwright gives them different ones, and
 * some servers bind a session to the agent that signed in. It is the one that Playwright's browser would send from this
 * machine, worked out here so that no browser has to start. What a browser on another machine would send is unknown.
 */
export function defaultUserAgent(options: BrowserOptions): string | undefined {
  const { browserName = 'chromium', launchOptions, connectOptions } = options;
  const { headless = launchOptions?.headless ?? true, channel = launchOptions?.channel } = options;
  if (connectOptions && !/^wss?:\/\/(localhost|127\.0\.0\.1|\[::1\])[:/]/.test(connectOptions.wsEndpoint))
    return undefined;
  if (browserName === 'webkit') return devices['Desktop Safari'].userAgent;
  const device = browserName === 'firefox' ? 'Firefox' : channel?.startsWith('msedge') ? 'Edge' : 'Chrome';
  return devices[`Desktop ${device}`].userAgent
    .replace(/Windows NT [^;]+; Win64; x64/, PLATFORMS[process.platform] ?? 'X11; Linux x86_64')
    .replace(' Chrome/', headless ? ' HeadlessChrome/' : ' Chrome/');
}
