// SITE_WITH names the traits of the config and of the site.
import './support/early';
import { appendFileSync } from 'node:fs';
import { defineConfig } from '@playwright/test';
import { serverPerWorker } from 'playwright-lanes';

const has = (trait) => process.env.SITE_WITH?.split(',').includes(trait);
const note = (what, { id }) => appendFileSync(process.env.SITE_JOURNAL, `${JSON.stringify({ what, id })}\n`);

const SET_UPS = [
  { name: 'name', testMatch: 'name.setup.ts', teardown: 'clean-up' },
  { name: 'sign in', testMatch: 'sign-in.setup.ts' },
  { name: 'clean-up', testMatch: 'clean-up.ts' },
  {
    name: 'signed in',
    testMatch: 'signed-in.spec.ts',
    dependencies: ['name', 'sign in'],
    use: { storageState: process.env.SITE_STATE },
  },
  { name: 'visitors', testMatch: 'visitors.spec.ts' },
];

const config = defineConfig({
  testDir: 'tests',
  fullyParallel: true,
  globalSetup: has('adapter') ? './support/start-run.ts' : has('set-ups') ? './support/global-setup.ts' : undefined,
  globalTeardown: has('set-ups') ? './support/global-setup.ts' : undefined,
  use: { launchOptions: { executablePath: process.env.BROWSER_PATH }, ...JSON.parse(process.env.SITE_USE ?? '{}') },
  projects: has('set-ups') ? SET_UPS : undefined,
});

export default serverPerWorker(config, {
  build: 'node site.mjs build',
  seed: 'node site.mjs seed',
  server: ({ port, folder, id }) => ({
    baseURL: `http://127.0.0.1:${port()}`,
    env: {
      PORT: port(),
      API_PORT: port('api'),
      DATA_DIR: folder,
      SITE_ID: id,
      DB_PASSWORD: 'zq9hidden',
      SITE_PATH: `${process.env.SITE_PATH ?? ''}/${id}`,
    },
    webServer: [
      ...(has('api') ? [{ name: 'api', command: 'node site.mjs api', port: port('api') }] : []),
      {
        command: has('npm') ? 'npm start' : 'node site.mjs',
        url: `http://127.0.0.1:${has('fixed port') ? 1 : port()}${has('token in url') ? '/?key=zq9query' : ''}`,
        timeout: has('own port') ? 5000 : undefined,
        gracefulShutdown: has('graceful') ? { signal: 'SIGTERM', timeout: 20_000 } : undefined,
      },
    ],
  }),
  copyData: (_, to) => note('copyData', to),
  removeData: (server) => note('removeData', server),
});
