// A helper of the kind that real suites have: it reads the environment and the config as it loads.
import { appendFileSync, readFileSync } from 'node:fs';
import { expect, test } from '@playwright/test';
import config from '../playwright.config';

export const { SITE_ID, SITE_JOURNAL, API_PORT } = process.env;
export const { baseURL } = config.use;

export const note = (what, id = SITE_ID) => appendFileSync(SITE_JOURNAL, `${JSON.stringify({ what, id })}\n`);
export const call = async (route, data = {}) =>
  (await fetch(baseURL + route, { method: 'POST', body: JSON.stringify(data) })).text();

/** Returns when that many tests have called it, which shows that they run at the same time. */
export async function meet(count) {
  note('met');
  const met = () => readFileSync(SITE_JOURNAL, 'utf8').match(/"met"/g).length;
  await expect.poll(met, { timeout: test.info().timeout }).toBeGreaterThanOrEqual(count);
}
