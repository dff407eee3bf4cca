import { defineConfig } from '@playwright/test';

const { BENCH_SERVERS, BENCH_RESTORE, PORT } = process.env;
const config = defineConfig({ testDir: 'tests', testMatch: 'rename.spec.ts', fullyParallel: true, reporter: 'dot' });
const webServerAt = (port) => ({ command: 'node site.mjs', url: `http://127.0.0.1:${port}` });

const configs = {
  'by hand': () => config,
  locks: () => ({ ...config, use: { baseURL: `http://127.0.0.1:${PORT}` }, webServer: webServerAt(PORT) }),
  ours: async () =>
    (await import('playwright-lanes')).serverPerWorker(
      { ...config, use: { restoreServer: BENCH_RESTORE } },
      {
        server: ({ port, folder }) => ({
          baseURL: `http://127.0.0.1:${port()}`,
          env: { PORT: port(), DATA_DIR: folder },
          webServer: webServerAt(port()),
        }),
      },
    ),
};

export default await configs[BENCH_SERVERS]();
