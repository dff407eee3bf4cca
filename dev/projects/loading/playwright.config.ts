import { defineConfig } from '@playwright/test';

Object.assign(globalThis, { fromConfig: 1 });

export default defineConfig({
  testDir: 'tests',
  globalSetup: './fixtures/global-setup.ts',
  tsconfig: process.env.LOADING_TSCONFIG,
  build: { external: ['**/vendor/*'] },
  grep: /second/,
});
