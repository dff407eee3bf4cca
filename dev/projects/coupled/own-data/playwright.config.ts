import { defineConfig } from '@playwright/test';
import { serverPerWorker } from 'playwright-lanes';

export default serverPerWorker(
  defineConfig({ testDir: '../shop', fullyParallel: true, grep: new RegExp(process.env.ONLY) }),
  {
    build: 'echo built >> builds.log',
    server: ({ port }) => ({
      baseURL: `http://127.0.0.1:${port()}`,
      env: { SHOP_PORT: port(), API_PORT: port('api'), API_URL: `http://127.0.0.1:${port('api')}` },
      webServer: { command: 'node ../server.mjs' },
    }),
  },
);
