import { defineConfig } from '@playwright/test';

// A worker's start is timed from here: what comes before is Playwright's alone.
globalThis.configLoadedAt = performance.now();

const isLanes = process.env.BENCH_VARIANT === 'lanes';
if (isLanes) (await import('playwright-lanes')).loadSettings(import.meta.dirname);

export default defineConfig({
  testDir: 'tests',
  globalSetup: isLanes ? './fixtures/global-setup.ts' : undefined,
  reporter: isLanes ? [['dot'], ['playwright-lanes/reporter']] : 'dot',
  use: { baseURL: process.env.BASE_URL, launchOptions: { executablePath: process.env.BROWSER_PATH } },
});
