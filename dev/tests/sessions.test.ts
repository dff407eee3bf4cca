import { readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { strFromU8, unzipSync } from 'fflate';
import { errorsOf, expectPassed, filesIn, test } from '../harness/lab';

const sessionFiles = (lab) => filesIn(lab.stateDir).filter((file) => file.includes(`${path.sep}sessions${path.sep}`));

/** The text of a file, with that of the archives in it: a blob report is one, and an HTML report embeds one. */
function everythingIn(file) {
  const bytes = readFileSync(file);
  const embedded = /data:application\/zip;base64,([\w+/=]+)/.exec(bytes.toString())?.[1];
  const zip = file.endsWith('.zip') ? bytes : embedded && Buffer.from(embedded, 'base64');
  return [bytes.toString(), ...Object.values(zip ? unzipSync(zip) : {}).map((entry) => strFromU8(entry))].join('\n');
}

async function runWithAllReports(lab, args, env) {
  const reports = `${lab.stateDir}-reports`;
  const run = await lab.run(`${args} --add-reporter=json,html,junit,blob`, {
    ...env,
    PLAYWRIGHT_HTML_OUTPUT_DIR: `${reports}/html`,
    PLAYWRIGHT_BLOB_OUTPUT_DIR: `${reports}/blob`,
    PLAYWRIGHT_JUNIT_OUTPUT_FILE: `${reports}/junit.xml`,
  });
  const files = [...filesIn(reports), ...filesIn(path.dirname(run.outputDir))];
  expect(files.map((file) => path.basename(file)).join()).toMatch(
    /^(?=.*index.html)(?=.*junit.xml)(?=.*\.zip)(?=.*report.json)/,
  );
  return {
    run,
    outputs: { console: run.output, ...Object.fromEntries(files.map((file) => [file, everythingIn(file)])) },
  };
}

const containing = (outputs, text) => Object.keys(outputs).filter((name) => outputs[name].includes(text));

test('a test that signs out, or in as another, does not affect the next', async ({ lab, server }) => {
  expectPassed(await lab.run('sessions -g unruly --workers=1', { ACCOUNTS: server.pool(1, 1) }), 4);
  expect(server.usernames('/sign-in')).toEqual(['customer1', 'customer1', 'admin1']);
});

test('a session that has expired is replaced', { tag: '@full' }, async ({ lab, server }) => {
  // Enough for two tests: a probe, a reset and some work for each.
  server.sessionUses = 6;
  expectPassed(await lab.run('plain --workers=1', { ACCOUNTS: server.pool(1), LAB_TESTS: '6' }), 6);
  expect(server.usernames('/sign-in')).toHaveLength(3);
});

for (const by of ['request', 'page']) {
  test(`a cookie that is rotated by a probe through the ${by} is kept`, { tag: '@full' }, async ({ lab, server }) => {
    const env = { ACCOUNTS: server.pool(1), LAB_TESTS: '2', LAB_PROBE_BY_PAGE: by === 'page' ? '1' : '' };
    server.rotates = true;
    // The first test's own request spends nothing, so that the second has a live session to probe.
    server.interfere = (route) => {
      if (route === '/reset') server.rotates = server.works.length > 0;
      if (route === '/work') server.rotates = true;
    };
    expectPassed(await lab.run('plain --workers=1', env), 2);
    expect(server.usernames('/sign-in')).toHaveLength(1);
    expect(server.tokens.length).toBeGreaterThan(4);
  });
}

test('with single-use cookies every test still starts signed in', { tag: '@full' }, async ({ lab, server }) => {
  server.rotates = true;
  expectPassed(await lab.run('plain --workers=2', { ACCOUNTS: server.pool(2) }), 12);
});

test(
  'a session covers every store, and sessionStorage is restored once per page',
  { tag: '@full' },
  async ({ lab, server }) => {
    const env = { ACCOUNTS: server.pool(2), LAB_SIGN_IN: 'storage' };
    const { run, outputs } = await runWithAllReports(lab, 'sessions -g stores --workers=1', env);
    expectPassed(run, 2);
    expect(server.usernames('/form')).toEqual(['customer1', 'customer2']);
    for (const secret of [...server.tokens, 'pool-password']) expect(containing(outputs, secret)).toEqual([]);
  },
);

test('returned headers go to request and never to a page', { tag: '@full' }, async ({ lab, server }) => {
  const { run, outputs } = await runWithAllReports(lab, 'sessions -g headers', { LAB_SIGN_IN: 'token' });
  expectPassed(run, 1);
  expect(server.calls.filter(({ headers }) => headers.authorization).map(({ route }) => route)).toEqual([
    '/me',
    '/reset',
    '/from-request',
  ]);
  expect(containing(outputs, server.tokens[0])).toEqual([]);
});

test('a session outlives workers and runs, and an unreadable one is discarded', async ({ lab, server }) => {
  const env = { ACCOUNTS: server.pool(1), LAB_TESTS: '2' };
  expectPassed(await lab.run('plain --workers=1 --retries=1', { ...env, LAB_FAIL_EVERY: '2' }), 2);
  expectPassed(await lab.run('plain --workers=1', env), 2);
  expect(server.usernames('/sign-in')).toHaveLength(1);

  const [file] = sessionFiles(lab);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const misshapen = { storage: { cookies: [{ name: 7 }], origins: [] }, sessionStorage: {}, headers: {} };
  for (const damage of ['{"storage":{"coo', JSON.stringify(misshapen)]) {
    writeFileSync(file, damage);
    expectPassed(await lab.run('plain --workers=1', env), 2);
  }
  expect(server.usernames('/sign-in')).toHaveLength(3);
});

test('without isSignedIn, a session is used only within its worker', { tag: '@full' }, async ({ lab, server }) => {
  const env = { ACCOUNTS: server.pool(1), LAB_TESTS: '4', LAB_FAIL_EVERY: '4', LAB_WITHOUT: 'isSignedIn' };
  expectPassed(await lab.run('plain --workers=1 --retries=1', env), 4);
  expect(server.usernames('/sign-in')).toHaveLength(2);
  expect(sessionFiles(lab)).toEqual([]);
});

test('a session that contains the password is not saved', { tag: '@full' }, async ({ lab, server }) => {
  expectPassed(
    await lab.run('plain --workers=1', { ACCOUNTS: server.pool(1), LAB_TESTS: '2', LAB_SIGN_IN: 'basic' }),
    2,
  );
  expect(server.usernames('/sign-in')).toHaveLength(1);
  expect(sessionFiles(lab)).toEqual([]);
});

test('signInGapMs keeps two runs under a rate limit, with their creating and deleting', async ({ lab, server }) => {
  // The runs are held back until both are ready, which without pacing would send them off together.
  const paced = ['/create', '/sign-in', '/delete'];
  const arrive = () => server.usernames('/').length === 2 && server.gate('both').open();
  server.interfere = (route) => (route === '/' ? (arrive(), server.gate('both').opened) : undefined);
  const env = { LAB_TESTS: '2', LAB_GAP_MS: '400' };
  for (const run of await Promise.all([1, 2].map(() => lab.run('plain --workers=2', env)))) expectPassed(run, 2);
  const times = server.calls.filter(({ route }) => paced.includes(route)).map(({ at }) => at);
  expect(times).toHaveLength(12);
  expect(Math.min(...times.slice(1).map((at, index) => at - times[index]))).toBeGreaterThanOrEqual(400);
  expect(server.users.size).toBe(0);
});

test('a refused password is tried once, any other failure three times, and the others carry on', async ({
  lab,
  server,
}) => {
  const ACCOUNTS = server.pool(6);
  for (const number of [1, 2, 3, 4]) server.users.get(`customer${number}`).password = 'changed';
  let hiccups = 2;
  server.interfere = (route, name) => {
    if (route === '/sign-in' && (name === 'customer5' || (name === 'customer6' && hiccups-- > 0))) return 503;
  };
  const env = { ACCOUNTS, LAB_TESTS: '6', LAB_FAIL_EVERY: '4', LAB_SIGN_IN: 'careless' };
  const run = await lab.run('plain --workers=2 --retries=1', env);
  expectPassed(run, 6);
  const attempts = [1, 2, 3, 4, 5, 6].map((number) =>
    server.calls.filter(({ route, username }) => /sign-in|form/.test(route) && username === `customer${number}`),
  );
  expect(attempts.map(({ length }) => length)).toEqual([1, 1, 1, 1, 3, 3]);
  expect(attempts[4][2].at - attempts[4][0].at, 'back-off').toBeGreaterThan(2900);
  expect(run.output).toContain('customer1 is set aside for this run. The application refused the password');
  expect(run.output).toContain('customer5 is set aside for this run. After 3 attempts, signIn failed for customer5');
});

test(
  'an account that cannot be reset is never handed out, and with none left tests fail with the reason',
  { tag: '@full' },
  async ({ lab, server }) => {
    server.interfere = (route) => (route === '/reset' ? 500 : undefined);
    const run = await lab.run('plain --workers=1', { ACCOUNTS: server.pool(1), LAB_TESTS: '2' });
    expect(server.usernames('/reset')).toHaveLength(3);
    expect(server.works).toEqual([]);
    for (const { title } of run.tests)
      expect(errorsOf(run, title)).toMatch(/1 of 1 are set aside.*resetUser failed for customer1.*500/s);
    expect(run.output, 'the cookie in the call log').not.toContain(server.tokens[0]);
  },
);

test('attempts that end their worker count too', { tag: '@full' }, async ({ lab, server }) => {
  const run = await lab.run('plain --workers=1', { ACCOUNTS: server.pool(1), LAB_TESTS: '4', LAB_SIGN_IN: 'crash' });
  expect(server.usernames('/sign-in')).toHaveLength(3);
  expect(errorsOf(run, 'test 4')).toContain('the worker stopped while it ran signIn for customer1 (customer)');
});

test('a pool password is in no output, however its hook fails', async ({ lab, server }) => {
  const ACCOUNTS = server.pool(4, 1, 'Marker "&\\ zq9hidden');
  const env = { ACCOUNTS, LAB_TESTS: '4', LAB_SIGN_IN: 'leaky', LAB_USE: '{"screenshot":"only-on-failure"}' };
  const { run, outputs } = await runWithAllReports(lab, 'plain mixed -g test.\\d|single.1 --workers=4', env);
  expect(run.tests.filter(({ status }) => status === 'expected').map(({ title }) => title)).toEqual(['single 1']);
  expect(errorsOf(run, 'test 1')).toContain('fill("***")');
  for (const file of filesIn(lab.stateDir)) outputs[file] = everythingIn(file);
  expect(containing(outputs, 'signIn failed for customer4').length).toBeGreaterThan(4);
  expect(containing(outputs, 'zq9hidden')).toEqual([]);
});
