import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { test as base, expect } from '@playwright/test';

const { BENCH_SERVERS, BENCH_FAILING, BENCH_TESTS, DATA_DIR } = process.env;

const byHand = () =>
  base.extend({
    server: [
      async ({}, use) => {
        const env = { ...process.env, PORT: '0', DATA_DIR: mkdtempSync(`${DATA_DIR}/`) };
        const server = spawn(process.execPath, ['site.mjs'], { env });
        const [port] = await once(server.stdout, 'data');
        await use(`http://127.0.0.1:${/\d{4,}/.exec(port)[0]}`);
        server.kill();
      },
      { scope: 'worker' },
    ],
    baseURL: ({ server }, use) => use(server),
  });
const test = BENCH_SERVERS === 'by hand' ? byHand() : base;

for (let number = 1; number <= Number(BENCH_TESTS); number++) {
  test(`renames the site ${number}`, BENCH_SERVERS === 'locks' ? { lock: 'name' } : {}, async ({ request }) => {
    await request.put(`/${number}`);
    await sleep(1000);
    expect(await (await request.get('/')).text()).toBe(String(number));
    expect(Boolean(BENCH_FAILING) && number % 5 === 0).toBe(false);
  });
}
