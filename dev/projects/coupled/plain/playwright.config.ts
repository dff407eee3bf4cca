// A project with a server of its own, in a suite that has installed only `playwright`.
import { defineConfig } from 'playwright/test';

const webServer = { command: 'node ../server.mjs', port: Number(process.env.SHOP_PORT) };

export default defineConfig({
  fullyParallel: true,
  globalSetup: process.env.WITH_SET_UP && './global-setup.ts',
  projects: [{ name: 'site', webServer }],
});
