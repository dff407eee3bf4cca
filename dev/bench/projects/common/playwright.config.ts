import { defineConfig } from '@playwright/test';

const isLanes = process.env.BENCH_VARIANT === 'lanes';
if (isLanes) (await import('playwright-lanes')).loadSettings(import.meta.dirname);

export default defineConfig({
  testDir: 'tests',
  globalSetup: isLanes ? './fixtures/global-setup.ts' : undefined,
  reporter: isLanes ? [['dot'], ['playwright-lanes/reporter']] : 'dot',
  use: { baseURL: process.env.BASE_URL, launchOptions: { executablePath: process.env.BROWSER_PATH } },
});
