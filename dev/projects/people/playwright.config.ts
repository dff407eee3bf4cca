import { defineConfig } from '@playwright/test';
import { loadSettings } from 'playwright-lanes';

const settings = loadSettings(import.meta.dirname);
const fromUser = process.env.PEOPLE_CONFIG_FIXTURE && { httpCredentials: ({ user }, use) => use(user) };

// With the `use` options that a test asks for in PEOPLE_USE.
export default defineConfig({
  testDir: 'tests',
  globalSetup: './fixtures/global-setup.ts',
  workers: 1,
  reporter: 'list',
  timeout: Number(process.env.PEOPLE_TIMEOUT ?? 90_000),
  expect: { timeout: 30_000 },
  projects: process.env.PEOPLE_SET_UP ? [{ name: 'seed' }, { name: 'main', dependencies: ['seed'] }] : undefined,
  use: { baseURL: settings.baseUrl, ...fromUser, ...JSON.parse(process.env.PEOPLE_USE ?? '{}') },
});
