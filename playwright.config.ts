import { fileURLToPath } from 'node:url';
import { defineConfig, type Project } from '@playwright/test';
import { loadSettings } from 'playwright-lanes';
import type { Options } from './fixtures';

const settings = loadSettings(import.meta.dirname);
const onCI = Boolean(process.env.CI);
// Playwright looks for a reporter's name only in node_modules, and here the package is the repository itself.
const lanesReporter = fileURLToPath(import.meta.resolve('playwright-lanes/reporter'));

// Playwright starts projects in this order. Keep `serial` first, or the other workers are idle while it runs.
// Do not link them with `dependencies`: one failure would skip the second, and each shard would run all of the first.
const projects: Project<Options>[] = [
  { name: 'serial', testDir: 'tests/serial', workers: settings.serialWorkers, use: { resetUser: 'per-block' } },
  { name: 'parallel', testDir: 'tests/parallel', fullyParallel: true, use: { resetUser: 'per-test' } },
];

export default defineConfig<Options>({
  testDir: 'tests',
  globalSetup: './fixtures/global-setup.ts',
  forbidOnly: onCI,
  retries: onCI ? 1 : 0,
  reporter: [[onCI ? 'dot' : 'list'], onCI ? ['blob'] : ['html', { open: 'never' }], [lanesReporter]],
  use: {
    baseURL: settings.baseUrl ?? process.env.LANES_DEMO_URL,
    screenshot: 'only-on-failure',
    trace: 'on-first-retry',
  },

  // UI mode opens with only the first project showing. Click "Projects" there to tick the other.
  projects: settings.uiMode ? projects.toReversed() : projects,

  // The demo prints its URL. Playwright copies the named group of `wait` to the environment variable LANES_DEMO_URL.
  webServer: settings.baseUrl
    ? undefined
    : {
        name: 'demo',
        command: 'node --import tsx demo/server.ts --exit-with-parent',
        wait: { stdout: /listening at (?<lanes_demo_url>\S+)\s/ },
      },
});
