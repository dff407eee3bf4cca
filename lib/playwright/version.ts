import { createRequire } from 'node:module';
import { PlainError } from '../errors/messages';

export const OLDEST_PLAYWRIGHT = '1.66';
/** The newest minor version that the engine's tests have passed with, which is the one in package-lock.json. */
export const TESTED_PLAYWRIGHT = '1.66';

const rank = (version: string) => version.split('.', 2).reduce((sum, part) => sum * 1000 + Number(part), 0);

export const isTooOld = (version: string) => rank(version) < rank(OLDEST_PLAYWRIGHT);
export const isUntested = (version: string) => rank(version) > rank(TESTED_PLAYWRIGHT);

export function installedPlaywright(load = createRequire(import.meta.url), name = '@playwright/test'): string {
  return (load(`${name}/package.json`) as { version: string }).version;
}

/** Returns the version. */
export function checkPlaywrightVersion(load = createRequire(import.meta.url), name = '@playwright/test'): string {
  const version = installedPlaywright(load, name);
  if (!isTooOld(version)) return version;
  throw new PlainError(
    `playwright-lanes needs ${name} ${OLDEST_PLAYWRIGHT} or later, but ${version} is installed. ` +
      `Upgrade it, as with "npm install --save-dev ${name}@latest".`,
  );
}
