import { defineConfig } from '@playwright/test';
import base from '../playwright.config';

// "last" depends on "shop" only so that it runs last.
export default defineConfig({
  ...base,
  webServer: { ...base.webServer, command: 'node server.mjs', cwd: '..' },
  projects: [
    { name: 'setup', testMatch: 'start.setup.ts' },
    { name: 'shop', testMatch: 'shop.spec.ts', dependencies: ['setup'] },
    { name: 'last', testMatch: 'last.spec.ts', dependencies: ['shop'] },
  ],
});
