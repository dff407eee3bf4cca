import { readFileSync } from 'node:fs';
import { test as base, chromium, mergeTests, type Page } from '@playwright/test';
import { findChromium } from '../../lib/browser/find';
import { test as lab } from './lab';

export const browser = base.extend<{ viewer: Page }>({
  /** A page in a real browser. */
  viewer: async ({}, use) => {
    const launched = await chromium.launch({ executablePath: findChromium(process.env.BROWSER_PATH, false)?.file });
    await use(await launched.newPage({ viewport: { width: 1280, height: 900 } }));
    await launched.close();
  },
});

export const test = mergeTests(lab, browser);

/** The text above the picture of a timeline file. */
export function verdictIn(file: string): string {
  return verdictOf(readFileSync(file, 'utf8'));
}

export function verdictOf(page: string): string {
  const header = /<header.*<\/header>/s.exec(page)?.[0] ?? '';
  return header.replace(/<[^>]*>/g, ' ').replace(/&#(\d+);/g, (_, code) => String.fromCharCode(Number(code)));
}
