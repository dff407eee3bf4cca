import path from 'node:path';
import { defineConfig } from '@playwright/test';

// Every process that a test starts inherits this.
process.env.NODE_OPTIONS = `--require ${JSON.stringify(path.join(import.meta.dirname, 'harness/code-cache.cjs'))}`;

/** Files with a test, or a row of tests, that takes a minute or so. They go first, so that the run does not end on one worker. */
const SLOW =
  /(adopt|create|culprit|doctor-mistakes|dokuwiki|examples|from-auth-setup|ledger|mail|releases|scan|scan-stopping|scan-verdict|upgrade)\.test\.ts$/;

/** Tests of the engine. Most of them start the real CLI, so each takes seconds. */
export default defineConfig({
  testDir: 'tests',
  testMatch: '*.test.ts',
  globalSetup: './harness/engine.ts',
  outputDir: '.scratch/results',
  fullyParallel: true,
  forbidOnly: Boolean(process.env.CI),
  workers: 4,
  timeout: 480_000,
  expect: { timeout: 60_000 },
  reporter: 'list',
  projects: [
    { name: 'slow', testMatch: SLOW },
    { name: 'quick', testIgnore: SLOW },
  ],
});
