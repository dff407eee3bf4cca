// The browser runs in a real Playwright server.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import path from 'node:path';
import { expect } from '@playwright/test';
import { findChromium } from '../../lib/browser/find';
import { connectOptionsFromEnvironment } from '../../lib/browser/remote';
import { engineCommand } from '../harness/engine';
import { test as base, until } from '../harness/lab';
import { repository, run, scratchFolder } from '../harness/processes';
import { assemble } from '../harness/project';
import { freePort } from '../harness/redis';
import { read, write } from '../harness/scaffolding';

type Remote = { wsEndpoint: string; launchOptions: object; headers: Record<string, unknown>[] };

const test = base.extend<{ remote: Remote }>({
  /** The server is behind a relay, which notes the headers of each connection. */
  remote: async ({}, use) => {
    const port = await freePort();
    const cli = 'node_modules/@playwright/test/cli.js';
    const server = run(process.execPath, [cli, 'run-server', '--unsafe', '--host=127.0.0.1', `--port=${port}`]);
    await until(() => server.output().includes('Listening'), 'the Playwright server');
    const headers: Remote['headers'] = [];
    const relay = createServer().on('upgrade', (request, client) => {
      headers.push(request.headers);
      const lines = Object.entries(request.headers).map(([name, value]) => `${name}: ${value}\r\n`);
      const upstream = connect(port, '127.0.0.1');
      upstream.write(`GET ${request.url} HTTP/1.1\r\n${lines.join('')}\r\n`);
      for (const socket of [client, upstream]) socket.on('error', () => socket.destroy());
      client.pipe(upstream).pipe(client);
    });
    await once(relay.listen(0, '127.0.0.1'), 'listening');
    const wsEndpoint = `ws://127.0.0.1:${(relay.address() as AddressInfo).port}/`;
    const launchOptions = { executablePath: findChromium(process.env.BROWSER_PATH, false).file };
    await use({ wsEndpoint, launchOptions, headers });
    relay.close();
    // After SIGTERM, the server does not always exit.
    server.kill('SIGKILL');
    await server;
  },

  /** The lab, with a deleteUser that needs a page. */
  project: [
    async ({}, use) => {
      const lab = assemble('lab', path.join(repository, 'dev/projects/lab'));
      const copied = ['playwright.config.ts', 'tests/work.ts', 'tests/parallel/plain.spec.ts', 'fixtures/pages.ts'];
      const overlay = write(scratchFolder('remote'), {
        ...Object.fromEntries(copied.map((name) => [name, read(lab, name)])),
        'fixtures/lab.ts': read(lab, 'fixtures/app.ts'),
        'fixtures/app.ts': `import { app as lab } from './lab';
          const deleteUser = async (args) => lab.deleteUser({ ...args, request: (await args.newPage()).request });
          export const app = { ...lab, roles: ['customer'], deleteUser };`,
      });
      await use(assemble('remote', overlay));
    },
    { scope: 'worker' },
  ],
});

const variables = ({ wsEndpoint, launchOptions }: Remote, use = {}) => ({
  PW_TEST_CONNECT_WS_ENDPOINT: wsEndpoint,
  PW_TEST_CONNECT_HEADERS: '{"x-key":"from-the-environment"}',
  PW_TEST_CONNECT_EXPOSE_NETWORK: '<loopback>',
  LAB_USE: JSON.stringify({ launchOptions, ...use }),
});

test.describe('PW_TEST_CONNECT_WS_ENDPOINT', { tag: '@full' }, () => {
  test('a sweep connects as a worker does', async ({ lab, server, remote }) => {
    // The worker's own delete fails, so that the sweep at the end of the run has a user to delete.
    server.interfere = (route) => (route === '/delete' && remote.headers.length < 2 ? 503 : undefined);
    const { code, output } = await lab.run('plain', { ...variables(remote), LAB_TESTS: '1' });

    expect(code, output).toBe(0);
    expect([...server.users.keys()], output).toEqual([]);
    expect(remote.headers).toHaveLength(2);
    for (const headers of remote.headers) {
      expect(headers).toMatchObject({ 'x-key': 'from-the-environment', 'x-playwright-proxy': '<loopback>' });
    }
  });

  test("the config's connectOptions come first, for a sweep as for a worker", async ({ lab, server, remote }) => {
    server.interfere = (route) => (route === '/delete' && remote.headers.length < 2 ? 503 : undefined);
    const connectOptions = { wsEndpoint: remote.wsEndpoint, headers: { 'x-key': 'from-the-config' } };
    const { output } = await lab.run('plain', { ...variables(remote, { connectOptions }), LAB_TESTS: '1' });
    const keys = remote.headers.map((headers) => headers['x-key']);
    expect(keys, output).toEqual(['from-the-config', 'from-the-config']);
  });

  test('the doctor checks the remote browser, and ffmpeg on its machine', async ({ project, server, remote }) => {
    const env = {
      ...variables(remote),
      BASE_URL: server.url,
      STATE_DIR: scratchFolder('state'),
      PLAYWRIGHT_BROWSERS_PATH: scratchFolder('none'),
    };
    const { output } = await run(process.execPath, [engineCommand, 'doctor'], { cwd: project, env });
    expect(output).toMatch(/^ok +the browser starts[^]*remote[^]*^ok +ffmpeg records a video/m);
    expect(remote.headers, 'one for the doctor, and one for its sweep').toHaveLength(2);
  });
});

test('headers that are not JSON are refused, and not printed', { tag: '@full' }, () => {
  const before = process.env;
  process.env = { PW_TEST_CONNECT_WS_ENDPOINT: 'ws://127.0.0.1:1/', PW_TEST_CONNECT_HEADERS: 'top-secret' };
  try {
    expect(connectOptionsFromEnvironment).toThrow(/^PW_TEST_CONNECT_HEADERS is not valid JSON(?!.*top-secret)/);
  } finally {
    process.env = before;
  }
});
