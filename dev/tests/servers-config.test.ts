// What serverPerWorker, the doctor and the scaffolder make of a config.
import { cpSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { wrapConfig } from '../../lib/commands/scaffold/wrap-config';
import { withSetUpsFirst } from '../../lib/servers/project-order';
import { serverPerWorker } from '../../lib/servers/server-per-worker';
import { SavedStates } from '../../lib/servers/worker/saved-states';
import { engineCommand } from '../harness/engine';
import { expectPassed } from '../harness/lab';
import { findingsOf } from '../harness/people';
import { playwrightTest, run, scratchFolder } from '../harness/processes';
import { scaffold, snapshot, write } from '../harness/scaffolding';
import { test } from '../harness/servers';

test('a mistaken call is refused, with the remedy', () => {
  const server = () => ({ baseURL: 'http://localhost:1' });
  for (const [config, options, message] of [
    [{ webServer: { command: 'a' } }, { server }, 'The config still has its own webServer. Move it'],
    [{ use: { baseURL: 'http://localhost:3000' } }, { server }, 'The config still has its own baseURL'],
    [
      { projects: [{ name: 'a', use: { baseURL: 'http://b' } }] },
      { server },
      'The project "a" still has its own baseURL',
    ],
    [{}, undefined, 'server must be a function'],
    [{}, { server, sead: 'a' }, '"sead" is not an option'],
    [{}, { server, seed() {} }, 'seed must be a string'],
    [{}, { server: async () => server() }, 'must not be async'],
    [
      {},
      { server: () => ({ ...server(), webServer: { command: 'a', wait: { stdout: /(?<port>\d+)/ } } }) },
      'cannot capture',
    ],
  ]) {
    expect(() => serverPerWorker(config, options)).toThrow(message);
  }
});

test('projects are added only where the set-ups would not otherwise run alone', () => {
  const order = (...projects) =>
    withSetUpsFirst(projects).map(({ name, dependencies = [], workers }) =>
      [name, ...dependencies, workers ?? ''].join(' ').trim(),
    );
  expect(order({ name: 'a' }, { name: 'b' })).toEqual(['a', 'b']);
  expect(
    order(
      { name: 'tests', dependencies: ['b'] },
      { name: 'b', dependencies: ['a'] },
      { name: 'a', teardown: 'end' },
      { name: 'end' },
    ),
  ).toEqual(['tests b', 'b a 1', 'a 1', 'end']);
  expect(
    order({ name: 'a' }, { name: 'b' }, { name: 'x', dependencies: ['a'] }, { name: 'y', dependencies: ['b'] }),
  ).toEqual([
    'a 1',
    'b (after set-up 1) 1',
    'x a (after set-up 2)',
    'y b',
    '(after set-up 1)',
    '(after set-up 2) (after set-up 1)',
  ]);
});

test("a saved state is given to the worker's own ports and host", () => {
  const server = (host, ...ports) => ({ server: { baseURL: `http://${host}:${ports[0]}` }, ports });
  const move = (own, ...origins) => {
    const state = {
      cookies: [{ domain: 'localhost' }],
      origins: origins.map((origin) => ({ origin: `http://${origin}` })),
    };
    const { cookies, origins: all } = new SavedStates(server('localhost', 11, 12), own, 0).move(state);
    return [cookies[0].domain, ...all.slice(origins.length).map(({ origin }) => origin.slice(7))].join();
  };
  expect(move(server('localhost', 21, 22), 'localhost:11', 'localhost:12', 'localhost:9000', 'idp.test')).toBe(
    'localhost,localhost:21,localhost:22',
  );
  expect(move(server('localhost', 21, 22), 'localhost:3000')).toBe('localhost,localhost:21');
  expect(move(server('localhost', 21, 22), 'localhost:21')).toBe('localhost');
  expect(move(server('two.localhost', 21), 'localhost:11')).toBe('two.localhost,two.localhost:21');
});

test('the scaffolder replaces each way of writing the port', () => {
  const wrap = (code) =>
    wrapConfig(write(scratchFolder('wrap'), { 'package.json': {}, 'c.js': code }), 'c.js')?.text.replace(/\s+/g, ' ');
  expect(
    wrap(`const { defineConfig } = require('@playwright/test');
const PORT = Number(process.env.PORT) || 3000;
const baseURL = \`http://localhost:\${PORT}\`;
module.exports = defineConfig({
  use: { baseURL, trace: 'on' },
  webServer: [
    { command: 'api --port 8000', port: 8000, timeout: 3000 },
    { command: 'web -p ' + PORT, url: baseURL, reuseExistingServer: true, env: { API: 'http://localhost:8000' } },
  ],
});`),
  ).toBe(
    "const { defineConfig } = require('@playwright/test'); const { serverPerWorker } = require('playwright-lanes'); " +
      "const config = defineConfig({ use: { trace: 'on' }, }); module.exports = serverPerWorker(config, { server: ({ port }) => ({ " +
      'baseURL: `http://localhost:${port()}`, env: { PORT: port() }, webServer: [ ' +
      "{ command: `api --port ${port('server2')}`, port: port('server2'), timeout: 3000 }, " +
      "{ command: `web -p ${port()}`, url: `http://localhost:${port()}`, env: { API: `http://localhost:${port('server2')}` } }, ], }), });",
  );
  expect(
    wrap(
      'const port = 1234;\nexport const url = `http://localhost:${port}`;\nexport default { use: { baseURL: url } };',
    ),
  ).toContain('const port = 1234; export const url');
  expect(wrap("export default { use: { baseURL: process.env.WEB || 'http://localhost:80' } };")).toContain(
    'WEB: `http://localhost:${port()}`',
  );
  for (const code of [
    'export default make();',
    'export default { use: { baseURL: process.env.URL } };',
    "export default { use: { baseURL: 'https://shop.test' } };",
  ])
    expect(wrap(code)).toBeUndefined();
});

test('the scaffolder wraps a config, the doctor finds what is left, and the suite passes', async ({ site }) => {
  const cwd = write(scratchFolder('wrap'), {
    'package.json': {
      type: 'module',
      scripts: { prestart: 'echo no pkill today', start: 'node site.mjs' },
      devDependencies: { '@playwright/test': '^1.66.1' },
    },
    'playwright.config.ts': `import { defineConfig } from '@playwright/test';

export default defineConfig({
  testDir: 'tests',
  fullyParallel: true,
  workers: 1,
  use: { baseURL: 'http://127.0.0.1:3000' },
  webServer: {
    command: 'node site.mjs seed && npm start',
    url: 'http://127.0.0.1:3000',
    reuseExistingServer: !process.env.CI,
  },
});
`,
    'helper.ts':
      "// Not localhost:1.\nexport const old = 'http://127.0.0.1:3000';\nexport const fine = process.env.PORT ?? 'localhost:3000';\nconst at = 4000;\nexport const built = `http://localhost:${at}`;",
    'tests/a.spec.ts': `import { expect, test } from '@playwright/test';
import '../helper';
for (const name of ['a', 'b']) test(name, async ({ request }) => expect(await request.post('/name', { data: { name } })).toBeOK());`,
  });
  cpSync(path.join(site.cwd, 'site.mjs'), path.join(cwd, 'site.mjs'));
  const before = snapshot(cwd);
  const { code, output } = await scaffold(cwd, '.', '--server-per-worker');
  expect(code, output).toBe(0);
  expect(output).toMatch(/Tell the application where its data is.*old port.*helper\.ts:2/s);
  const after = snapshot(cwd);
  expect(
    Object.keys(after)
      .filter((name) => after[name] !== before[name])
      .sort()
      .join(),
  ).toMatch(/^package.json,playwright.config.ts,vendor[^,]+$/);
  expect((await scaffold(cwd, '.', '--server-per-worker')).output).toContain('already uses serverPerWorker');

  const doctor = () => run(process.execPath, [engineCommand, 'doctor'], { cwd, env: site.env });
  const first = await doctor();
  expect(first.output.match(/"prestart" kills/g)).toHaveLength(1);
  const unfinished = findingsOf(first);
  expect(unfinished).toEqual([
    expect.stringMatching(/^warn the servers' commands .*The script "prestart" kills other processes/),
    expect.stringMatching(/^warn each server has its own data/),
    expect.stringMatching(/^warn .*port written out: helper\.ts:2 127\.0\.0\.1:3000 helper\.ts:5 localhost:4000 Each/),
  ]);

  const config = readFileSync(path.join(cwd, 'playwright.config.ts'), 'utf8');
  write(cwd, {
    'helper.ts': '',
    'playwright.config.ts': config
      .replace('({ port })', '({ port, folder })')
      .replace('env: {', 'env: { DATA_DIR: folder,'),
  });
  const result = await playwrightTest(['--workers=2'], { cwd, env: site.env });
  expectPassed(result, 2);
  expect(result.output).toMatch(/\[lanes\] The script "prestart" kills.*2 servers/s);

  write(cwd, { 'package.json': readFileSync(path.join(cwd, 'package.json'), 'utf8').replace('pkill', 'more') });
  expect((await doctor()).output).toMatch(
    /^ok +each server has its own data.*"folder": site\.json\..*All checks passed\.$/ms,
  );
});

test('the doctor does not vouch for data that it cannot see', { tag: '@full' }, async () => {
  const cwd = write(scratchFolder('unseen'), {
    'package.json': {},
    'site.cjs':
      "require('node:http').createServer((_, response) => response.end()).listen(process.env.PORT, '127.0.0.1');",
    'playwright.config.ts': `import { serverPerWorker } from 'playwright-lanes';
      export default serverPerWorker({}, {
        server: ({ port }) => ({ baseURL: 'http://127.0.0.1:' + port(), env: { PORT: port() }, webServer: { command: 'node site.cjs' } }),
        copyData() {},
      });`,
  });
  const { output } = await run(process.execPath, [engineCommand, 'doctor'], { cwd });
  expect(output).toMatch(/^skip +each server has its own data.*Skipped, and so not checked: 1/ms);
});

test('servers that something else has started get their workers and their data', { tag: '@full' }, async () => {
  const cwd = write(scratchFolder('external'), {
    'package.json': {},
    'playwright.config.ts': `import { serverPerWorker } from 'playwright-lanes';
      export default serverPerWorker({ fullyParallel: true }, {
        server: ({ index }) => ({ baseURL: 'http://site' + index + '.test', env: { SITE: index } }),
        copyData: (from, to) => console.log('copied to ' + to.baseURL),
      });`,
    'a.spec.ts': `import { expect, test } from '@playwright/test';
      for (const name of ['a', 'b'])
        test(name, ({ baseURL }, { parallelIndex }) => expect([baseURL, process.env.SITE]).toEqual(['http://site' + parallelIndex + '.test', String(parallelIndex)]));`,
  });
  const result = await playwrightTest(['--workers=2'], { cwd });
  expectPassed(result, 2);
  expect(result.output).toContain('copied to http://site1.test');
});
