import { installedPlaywright, TESTED_PLAYWRIGHT } from './version';

/**
 * The message for a check that finds Playwright behaving differently from what the engine relies on. `consequence` says
 * what no longer works, as a clause with no full stop: 'passwords may appear in reports'.
 */
export function playwrightChanged(consequence: string, version = installedPlaywright()): string {
  return (
    `Playwright ${version} does not behave as playwright-lanes expects, so ${consequence}.\n` +
    `Use Playwright ${TESTED_PLAYWRIGHT}, which it was tested with, or upgrade playwright-lanes.`
  );
}
