// A test is its own user, through every client that it gets.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { createCertificate } from '../harness/certificates';
import { errorsOf, expectPassed, filesIn, fullOnly } from '../harness/lab';
import { findingsOf, test } from '../harness/people';
import { PeopleServer } from '../harness/people-server';
import { scratchFolder } from '../harness/processes';

const full = { tag: '@full' };
const warningsOf = ({ output }) => output.split('\n').filter((line) => line.startsWith('[lanes] '));

test('afterAll hooks get the accounts of their last test, and tests those of their beforeAll', async ({
  project,
  server,
}) => {
  expectPassed(await project.run('after-all --workers=6', { ACCOUNTS: server.pool('ana', 'ben', 'cy') }), 39);
  expect([...server.users.keys()]).toEqual(['ana', 'ben', 'cy']);
});

test('no reset comes between a test and its afterAll', full, async ({ project, server }) => {
  expectPassed(await project.run('after-all -g plain.1'), 2);
  expect(server.count('DELETE /api/basket')).toBe(2);
});

test("an option that is made from one user is refused in another's clients, by name", async ({ project, server }) => {
  const env = { ACCOUNTS: server.pool('ana', 'ben'), PEOPLE_WITH: 'no session' };
  expectPassed(await project.run('from-user', env), 14);
  expectPassed(await project.run('simple -g api|browses', { ...env, PEOPLE_CONFIG_FIXTURE: '1' }), 2);
});

test("hooks do not get an option that is made from the worker's user", full, async ({ project, server }) => {
  expectPassed(await project.run('from-user -g workerUser', { ACCOUNTS: server.pool('ana', 'ben') }), 3);
  expect(server.count('DELETE /api/basket 204 ben')).toBeGreaterThan(0);
  expect(server.count('POST /api/login')).toBe(2);
});

for (const kind of ['basic', 'headers']) {
  test(
    `with userOptions for ${kind}, each user is itself in hooks and every client`,
    fullOnly(kind !== 'basic'),
    async ({ project, server }) => {
      expectPassed(await project.run('clients', { PEOPLE_WITH: kind }), 9);
      expect(server.users.size).toBe(0);
      if (kind === 'basic') expect(findingsOf(await project.doctor([], { PEOPLE_WITH: kind }))).toEqual([]);
    },
  );
}

test('a password in userOptions that is refused is sent once, whichever hook sends it', async ({ project, server }) => {
  const ACCOUNTS = server.pool('ana', 'ben');
  server.users.get('ana').password = 'changed';
  for (const PEOPLE_WITH of ['basic', 'basic,checked basic']) {
    const run = await project.run('simple -g api', { ACCOUNTS, PEOPLE_WITH, STATE_DIR: scratchFolder('state') });
    expectPassed(run, 1);
    expect(run.output).toContain('ana is set aside for this run. The application refused the password');
    expect(server.wrongPasswords.splice(0), PEOPLE_WITH).toEqual(['ana']);
  }
});

test('a refusal of isSignedIn is not blamed on a password that may be right', full, async ({ project, server }) => {
  const env = { ACCOUNTS: server.pool('ana'), PEOPLE_WITH: 'basic,refused check,with a token' };
  const withSession = await project.run('simple -g api', env);
  expectPassed(withSession, 1);
  expect(withSession.output).toContain('isSignedIn is too strict');
  const accepted = await project.run('simple -g api', { ...env, PEOPLE_WITH: 'basic,refused check,checked basic' });
  expect(errorsOf(accepted, 'api')).toContain('After 3 attempts');
});

test('with userOptions for certificates, each user is itself', full, async ({ project }) => {
  const authority = createCertificate('IP:127.0.0.1');
  const server = await new PeopleServer().start(authority);
  const pool = JSON.parse(server.pool('ana', 'ben', 'boss:admin'));
  const ACCOUNTS = JSON.stringify(
    pool.map((user) => ({ ...user, ...createCertificate(`DNS:${user.username}`, authority) })),
  );
  const env = { ACCOUNTS, BASE_URL: server.url, PEOPLE_WITH: 'certificates', PEOPLE_USE: '{"ignoreHTTPSErrors":true}' };
  expectPassed(await project.run('clients', env).finally(() => server.stop()), 7);
});

test('after a test has signed in as somebody else, the next is itself again', async ({ project, server }) => {
  server.pool('boss:admin');
  const run = await project.run('simple -g switches|api|browses', { PEOPLE_WITH: 'rotating,any user' });
  expectPassed(run, 4);
  expect(run.output.match(/The reply to isSignedIn no longer names w0x/g)).toHaveLength(2);
});

test(
  'so it is when the reply names nobody, and after a reset that signs in as an admin',
  full,
  async ({ project, server }) => {
    server.pool('boss:admin');
    expectPassed(await project.run('simple -g in.a.page|api', { PEOPLE_WITH: 'rotating,nameless probe' }), 2);
    expectPassed(await project.run('simple -g api|browses', { PEOPLE_WITH: 'reset as admin' }), 2);
  },
);

test('a context that a test signs in leaves its page as it was', full, async ({ project, server }) => {
  server.pool('boss:admin');
  expectPassed(await project.run('simple -g second.window', { PEOPLE_WITH: 'rotating,nameless probe' }), 2);
});

test('two adapters that share a pool each keep a session', full, async ({ project, server }) => {
  const ACCOUNTS = server.pool('ana');
  for (const round of [1, 2]) {
    expectPassed(await project.run('simple -g api', { ACCOUNTS, PEOPLE_WITH: 'bearer' }), 1);
    expectPassed(await project.run('simple -g browses', { ACCOUNTS }), 1);
    expect([server.count('POST /api/token'), server.count('POST /api/login')], `round ${round}`).toEqual([1, 1]);
  }
});

test(
  'a session that does not say who made it is used, but not by pages that it cannot sign in',
  full,
  async ({ project, server }) => {
    const ACCOUNTS = server.pool('ana');
    await project.run('simple -g api', { ACCOUNTS, PEOPLE_WITH: 'bearer' });
    const [file] = filesIn(project.stateDir).filter((name) => name.includes('/sessions/'));
    // As the first release saved it.
    writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, 'utf8')), history: undefined }));
    expectPassed(await project.run('simple -g api', { ACCOUNTS, PEOPLE_WITH: 'bearer' }), 1);
    expect(server.count('POST /api/token')).toBe(1);
    expectPassed(await project.run('simple -g browses', { ACCOUNTS }), 1);
  },
);

test('none of others is the workerUser', full, async ({ project, server }) => {
  const ACCOUNTS = server.pool('ana', 'ben', 'boss:admin');
  expectPassed(await project.run('worker-user -g named|afterwards', { ACCOUNTS }), 2);
  expectPassed(await project.run('worker-user -g through'), 1);
  expect(errorsOf(await project.run('worker-user -g late'), 'too late')).toContain(
    "Add workerUser to the test's arguments",
  );
});

test('a test that types the name of a pool account without holding it is named', full, async ({ project, server }) => {
  const run = await project.run('simple -g in.a.page|types', {
    ACCOUNTS: server.pool('ana', 'boss:admin'),
    PEOPLE_WITH: 'fixed in a form,nameless probe',
  });
  expectPassed(run, 3);
  expect(warningsOf(run).filter((line) => line.includes('lease'))).toEqual([
    expect.stringMatching(
      /"switches in a page" \(simple.spec.ts:4\) signs in to the pool account boss without a lease/,
    ),
    expect.stringContaining('"types in a context of its own"'),
  ]);
  expect(run.output).not.toContain('zq9hidden');
});

test(
  'a second tab has its sessionStorage, although a service worker answers navigations',
  full,
  async ({ project }) => {
    expectPassed(await project.run('simple -g second.tab', { PEOPLE_WITH: 'sessionStorage' }), 1);
  },
);

test(
  'the summary names a user that deleteUser missed, and both of its recipes work',
  full,
  async ({ project, server }) => {
    for (const env of [{}, { PEOPLE_WITH: 'delete by email', PEOPLE_TELLS: '1' }]) {
      expect(warningsOf(await project.run('simple -g moves', env))).toHaveLength(1);
      expect(server.users.size).toBe(0);
    }
    const { output } = await project.run('simple -g moves', { PEOPLE_WITH: 'delete by email' });
    expect(output).toContain(`deleteUser seems not to have found ${[...server.users.keys()][0]}.`);
    expect(output).not.toContain('0 left');
  },
);
