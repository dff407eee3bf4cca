import { defineConfig } from '@playwright/test';
import { loadSettings } from 'playwright-lanes';

const settings = loadSettings(import.meta.dirname);

// The template's projects, with the `use` options that a test asks for in LAB_USE.
export default defineConfig({
  testDir: 'tests',
  globalSetup: process.env.LAB_NO_SETUP ? undefined : './fixtures/global-setup.ts',
  timeout: 90_000,
  use: { baseURL: settings.baseUrl, ...JSON.parse(process.env.LAB_USE ?? '{}') },
  projects: [
    { name: 'parallel', testDir: 'tests/parallel', fullyParallel: true },
    { name: 'office', default: false, testDir: 'tests/parallel', use: { baseURL: `${settings.baseUrl}/office/` } },
    { name: 'serial', testDir: 'tests/serial', workers: settings.serialWorkers, use: { resetUser: 'per-block' } },
  ],
});
