// Every way into the application gets the test's options and all that the session holds.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { findChromium } from '../../lib/browser/find';
import { errorsOf, expectPassed, fullOnly } from '../harness/lab';
import { repository, scratchFolder } from '../harness/processes';
import { freePort } from '../harness/redis';
import { test } from '../harness/shop';

/** Any line of the engine's but the totals and the advice that end a run. */
const WARNING = /\[lanes\] (?!\d+ (users? created|pool accounts? used)|Workers spent)/;

const WAYS = `hook-page before-all page second-tab context request other-page other-request workflow-page workflow-tab
  workflow-request workflow-other deferred visitor own-context own-request persistent kept`.split(/\s+/);

for (const [title, use] of Object.entries({ 'new contexts': {}, 'a reused context': { reuseContext: true } })) {
  test(`the matrix holds with ${title}`, fullOnly(title !== 'new contexts'), async ({ project, shop, otherShop }) => {
    Object.assign(otherShop, { hasGate: true, bindsAgent: true });
    const env = { OTHER_URL: otherShop.url, SHOP_WITH: 'stores', SHOP_USE: JSON.stringify(use) };
    const SHOP_BROWSER = findChromium(process.env.BROWSER_PATH, false).file;
    const run = await project.run('matrix', { ...env, SHOP_BROWSER });
    expectPassed(run, 8);
    expect(run.output).not.toMatch(WARNING);

    expect(
      shop.visits.map(({ path }) => path),
      "only the run's first look goes to BASE_URL",
    ).toEqual(['/']);
    for (const way of WAYS) expect(otherShop.at(`/see/${way}`), way).not.toEqual([]);
    for (const { path, cookies, headers } of otherShop.visits) {
      expect([cookies.gate, headers['x-team']], path).toEqual(['yes', 'blue']);
      if (headers['sec-fetch-mode']) expect(headers['accept-language'], path).toContain('de-DE');
    }
    const agents = [...new Set(otherShop.visits.map(({ headers }) => headers['user-agent']))];
    expect(agents).toEqual([expect.stringMatching(/^Mozilla.* HeadlessChrome\//)]);
    expect(otherShop.at('/reset').map(({ cookies }) => cookies.from)).not.toContain(undefined);
    expect(otherShop.at('/sign-in')).toHaveLength(2);
    expect([...otherShop.users]).toEqual([]);
  });
}

test(
  "a test's options reach hooks, and a mistaken storageState is named",
  { tag: '@full' },
  async ({ project, shop }) => {
    const ACCOUNTS = shop.pool('ana');
    shop.interfere = (path) => {
      const { headers } = shop.visits.at(-1);
      return path === '/reset' && (headers.authorization || headers['user-agent'] === 'a robot') ? 403 : undefined;
    };
    const run = await project.run('options', {
      ACCOUNTS,
      ADMIN_SID: shop.signIn('boss'),
      KEPT_SID: shop.signIn('boss', undefined, 'kept'),
    });

    expect(
      run.tests.filter(({ status }) => status !== 'expected').map(({ title }) => title),
      run.output,
    ).toEqual(["an admin's state"]);
    expect(errorsOf(run, "an admin's state")).toMatch(
      /holds a sign-in \(the cookie "sid"\).*set role.*set signedIn: false/s,
    );
    expect(run.output).toContain("resetUser failed twice with the test's extraHTTPHeaders, and then worked without");
    expect(shop.at('/sign-in').map(({ cookies }) => cookies.sid)).not.toContain('kept');
  },
);

test("a project's storageState with a sign-in gives a warning", { tag: '@full' }, async ({ project, shop }) => {
  const file = path.join(scratchFolder('state'), 'user.json');
  const cookie = { name: 'sid', value: shop.signIn('boss'), domain: '127.0.0.1', path: '/', expires: -1 };
  const env = { SHOP_USE: JSON.stringify({ storageState: file }) };
  expectPassed(await project.run('simple -g first', env), 1);

  writeFileSync(file, JSON.stringify({ cookies: [{ ...cookie, httpOnly: true, secure: false, sameSite: 'Lax' }] }));
  const run = await project.run('simple -g first|second', env);
  expectPassed(run, 2);
  expect(run.output.match(/The project's storageState holds a sign-in/g)).toHaveLength(1);
});

test('a storageState with a token in its storage is named too', { tag: '@full' }, async ({ project }) => {
  const run = await project.run('options -g admin.s.token', { SHOP_WITH: 'localStorage' });
  expect(errorsOf(run, "an admin's token")).toContain('holds a sign-in ("refresh_token" in localStorage)');
});

test('workers do not end up in the one session of a storageState', { tag: '@full' }, async ({ project, shop }) => {
  shop.keepsSessionId = true;
  const run = await project.run('options -g visitor.s.state');
  expectPassed(run, 1);
  expect(shop.at('/me').at(-1).cookies.sid).not.toBe('anonymous');
  expect(run.output).toContain("signIn failed twice with the test's storageState");
});

test(
  'without isSignedIn, another user agent gets a sign-in of its own',
  { tag: '@full' },
  async ({ project, shop }) => {
    shop.bindsAgent = true;
    expectPassed(await project.run('options -g its.own|no.options', { SHOP_WITHOUT: 'isSignedIn' }), 2);
    expect(shop.at('/sign-in')).toHaveLength(2);
  },
);

test('failures belong to an address', { tag: '@full' }, async ({ project, shop, otherShop }) => {
  const run = await project.run('addresses -g home|away$ --grep-invert crashes', {
    ACCOUNTS: shop.pool('ana'),
    OTHER_URL: otherShop.url,
  });
  expect(errorsOf(run, 'away')).toContain(`signIn failed for ana (customer) at ${otherShop.url}`);
  expect(run.tests.filter(({ status }) => status === 'expected').map(({ title }) => title)).toEqual([
    'at home',
    'at home again',
  ]);
  expect([shop, otherShop].map((one) => one.at('/sign-in').length)).toEqual([1, 1]);
});

test(
  'with no BASE_URL, users are made and deleted where a fixture says, after a crash too',
  { tag: '@full' },
  async ({ project, otherShop }) => {
    const run = await project.run('addresses -g away|home$', { BASE_URL: undefined, OTHER_URL: otherShop.url });
    expect(
      run.tests.map(({ status }) => status),
      run.output,
    ).toEqual(['unexpected', 'expected', 'expected', 'unexpected']);
    expect(errorsOf(run, 'at home')).toContain('Set BASE_URL');
    expect(otherShop.at('/create')).toHaveLength(2);
    expect([...otherShop.users]).toEqual([]);
  },
);

test(
  "the users of a worker's own server, which has gone, are listed and bring no warning",
  { tag: '@full' },
  async ({ project, otherShop }) => {
    otherShop.interfere = (path) => (path === '/delete' ? 503 : undefined);
    await project.run('addresses -g crashes', { OTHER_URL: otherShop.url });
    otherShop.stop();
    const next = await project.run('simple -g first');
    expectPassed(next, 1);
    expect(next.output).not.toMatch(WARNING);
    expect((await project.accounts([])).output).toContain(`(customer) at ${otherShop.url}/`);
  },
);

test('a remote browser gets the launch options', { tag: '@full' }, async ({ project }) => {
  const folder = scratchFolder('remote');
  const executablePath = path.join(folder, 'browser');
  const browser = findChromium(process.env.BROWSER_PATH, false).file;
  writeFileSync(executablePath, `#!/bin/sh\necho "$@" > "${folder}/args"\nexec "${browser}" "$@"\n`);
  chmodSync(executablePath, 0o755);
  const port = await freePort();
  const cli = path.join(repository, 'node_modules/@playwright/test/cli.js');
  const server = spawn(process.execPath, [cli, 'run-server', '--unsafe', '--host=127.0.0.1', `--port=${port}`]);
  await once(server.stdout, 'data');

  const use = {
    connectOptions: { wsEndpoint: `ws://127.0.0.1:${port}/` },
    launchOptions: { executablePath, args: ['--a-marker'] },
  };
  const run = await project.run('simple -g opens', { SHOP_USE: JSON.stringify(use) }).finally(() => server.kill());
  expectPassed(run, 1);
  expect(readFileSync(path.join(folder, 'args'), 'utf8')).toContain('--a-marker');
});

test(
  'a debugger needs no window unless it has one, and pauses in the test and not in a hook',
  { tag: '@full' },
  async ({ project }) => {
    // Only the headless shell is to be found.
    const folder = scratchFolder('path');
    writeFileSync(
      path.join(folder, 'chromium-headless-shell'),
      `#!/bin/sh\nPATH="${process.env.PATH}" exec "${findChromium(process.env.BROWSER_PATH, false).file}" "$@"\n`,
      { mode: 0o755 },
    );
    const env = { PATH: folder, PLAYWRIGHT_BROWSERS_PATH: folder, SHOP_WITH: 'sessionStorage' };
    expectPassed(await project.run('simple -g opens', { ...env, PWDEBUG: '0' }), 1);
    expectPassed(await project.run('simple -g debugged --debug=cli', env), 1);
  },
);
