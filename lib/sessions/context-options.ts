import path from 'node:path';
import type { BrowserContextOptions, FullProject } from '@playwright/test';

/** Inside a test, Playwright fills in each of these from `test.use` unless it is there, if only as undefined. */
const INHERITED = `acceptDownloads bypassCSP colorScheme contrast deviceScaleFactor extraHTTPHeaders forcedColors
  geolocation hasTouch httpCredentials ignoreHTTPSErrors isMobile javaScriptEnabled locateOnlyVisible offline
  permissions proxy reducedMotion screen serviceWorkers timezoneId userAgent viewport`.split(/\s+/);

/** A project's options alone. If one test's reached the hooks, it could get every account set aside. */
export function contextOptions(use: FullProject['use'], configFile = '.', baseURL: string): BrowserContextOptions {
  const unset = Object.fromEntries(INHERITED.map((name) => [name, undefined]));
  const options = { ...unset, locale: 'en-US', ...use.contextOptions, ...use, baseURL, storageState: undefined };
  const beside = (file?: string) => file && path.resolve(path.dirname(configFile), file);
  const clientCertificates = options.clientCertificates?.map((one) => {
    return { ...one, certPath: beside(one.certPath), keyPath: beside(one.keyPath), pfxPath: beside(one.pfxPath) };
  });
  return { ...options, clientCertificates };
}
