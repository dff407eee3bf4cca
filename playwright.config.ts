import { defineConfig } from '@playwright/test';
import type { Options } from './fixtures';
import { loadSettings } from './lib/settings/settings';

const settings = loadSettings(import.meta.dirname);
const onCI = Boolean(process.env.CI);

export default defineConfig<Options>({
  testDir: 'tests',
  globalSetup: './fixtures/global-setup.ts',
  forbidOnly: onCI,
  retries: onCI ? 1 : 0,
  reporter: [[onCI ? 'dot' : 'list'], onCI ? ['blob'] : ['html', { open: 'never' }], ['./lib/sharding/reporter.ts']],
  use: {
    baseURL: settings.baseUrl ?? process.env.LANES_DEMO_URL,
    screenshot: 'only-on-failure',
    trace: 'on-first-retry',
  },

  // Neither depends on the other: one parallel failure would cancel `serial`, and every shard would run all of `parallel`.
  projects: [
    { name: 'parallel', testDir: 'tests/parallel', fullyParallel: true, use: { resetUser: 'per-test' } },
    { name: 'serial', testDir: 'tests/serial', workers: settings.serialWorkers, use: { resetUser: 'per-block' } },
  ],

  // The demo takes a free port and prints it. Playwright puts the named group in the environment, as LANES_DEMO_URL.
  webServer: settings.baseUrl
    ? undefined
    : {
        name: 'demo',
        command: 'node --import tsx demo/server.ts --exit-with-parent',
        wait: { stdout: /listening at (?<lanes_demo_url>\S+)\s/ },
      },
});
