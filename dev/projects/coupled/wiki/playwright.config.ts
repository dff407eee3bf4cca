import { defineConfig } from '@playwright/test';

// DokuWiki has one address for everything, and its forms answer with a redirect.
export default defineConfig({
  grep: new RegExp(process.env.ONLY ?? ''),
  fullyParallel: true,
  workers: 1,
  expect: { timeout: 1000 },
  use: { baseURL: process.env.BASE_URL, launchOptions: { executablePath: process.env.BROWSER_PATH } },
});
