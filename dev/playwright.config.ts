import { defineConfig } from '@playwright/test';

/** Tests of the machinery. Most of them start the real CLI, so each takes seconds. */
export default defineConfig({
  testDir: 'tests',
  testMatch: '*.test.ts',
  outputDir: '.scratch/results',
  fullyParallel: true,
  forbidOnly: Boolean(process.env.CI),
  workers: 3,
  timeout: 120_000,
  expect: { timeout: 30_000 },
  reporter: 'list',
});
