// Ordinary mistakes of a new user. Each is named with its hook or file, and sound adapters get no warning.
import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { expect } from '@playwright/test';
import { fullOnly } from '../harness/lab';
import { codeBlocks, readPage } from '../harness/manual';
import { findingsOf, test } from '../harness/people';
import { scratchFolder } from '../harness/processes';
import { write } from '../harness/scaffolding';

const full = { tag: '@full' };
const samePeople = (role, cause) =>
  new RegExp(`^FAIL ${role}: two users are different people: ${cause}.* Make signIn in fixtures/app.ts`);
const cannotTell = (role) =>
  new RegExp(`^warn ${role}: two users are different people: The doctor cannot tell.*Make isSignedIn`);
const both = (finding) => [finding('customer'), finding('admin')];

const SAME_SIGN_IN = 'signIn sent the same name and password';

/** Mistakes that do not hide each other share a run. */
const MISTAKES = {
  'ids in a variable,one role': [/^FAIL customer: deleteUser works from the record alone: .*Return the id.*from user/],
  'fixed account,any user': both((role) => samePeople(role, 'signIn uses nothing of user')),
  'fixed admin,nameless probe,no await': [
    cannotTell('customer'),
    /^warn resetUser awaits its requests/,
    samePeople('admin', SAME_SIGN_IN),
  ],
  'fixed in a form,nameless probe,one role': [samePeople('customer', SAME_SIGN_IN)],
  'fixed out of sight,any user': both((role) => samePeople(role, 'The application gave isSignedIn the same user')),
  'same email,rotating,any user,wrong path,misnames the role': [
    /^warn identity .*the same email twice/,
    /^warn isSignedIn tells two users apart: .*compare the name/,
    /^warn resetUser throws .*resetUser got 404 for POST \/api\/rest, and did not throw.*failOnStatusCode/,
    /^warn admin: the user has this role: .* is customer\. Make createUser/,
  ],
  'same username,broken readMail': [
    /^FAIL identity .*the same username twice.*from user.username/,
    /^FAIL mail can be read: readMail failed for .*404/,
  ],
  'creates nothing': both((role) => new RegExp(`^FAIL ${role}: USER signs in: .*may not exist. Check createUser`)),
  'posts to a wrong path,one role': [
    /^warn createUser throws .*404/,
    /^FAIL customer: USER signs in: .*this user may not exist. Check createUser/,
  ],
  'never reads the role,nameless probe': [
    cannotTell('customer'),
    cannotTell('admin'),
    /^warn admin: the user has this role: createUser does not use user.role/,
  ],
  'async userOptions,one role': [/^FAIL customer: USER signs in: userOptions failed .*must not be async/],
};

for (const [position, [mistake, findings]] of Object.entries(MISTAKES).entries()) {
  test(`the doctor names "${mistake}"`, fullOnly(position > 0), async ({ project, server }) => {
    server.pool('boss:admin');
    const result = await project.doctor(['--api-only'], { PEOPLE_WITH: mistake });
    expect(findingsOf(result), result.output).toEqual(findings.map((finding) => expect.stringMatching(finding)));
    expect(result.output).not.toMatch(/All checks passed|zq9hidden/);
    expect([...server.users.keys()]).toEqual(['boss']);
  });
}

test('where the first sign-in creates the account, only a sign-in that gives a new person passes', async ({
  project,
  server,
}) => {
  const doctor = (more) => project.doctor(['--api-only'], { PEOPLE_WITH: `one role,made by sign-in${more}` });
  const sound = await doctor('');
  expect(findingsOf(sound), sound.output).toEqual([]);
  expect(sound.output).toMatch(/^ok +customer: the first sign-in creates the user/m);
  expect(server.users.size).toBe(0);

  const noNewPerson = /^FAIL customer: the first sign-in creates the user/;
  const cases = {
    ',fixed phone,nameless probe': cannotTell('customer'),
    ',fixed phone': samePeople('customer', 'After signIn for USER, isSignedIn no longer accepted'),
  };
  for (const [more, finding] of Object.entries(cases)) {
    expect(findingsOf(await doctor(more)).slice(0, 2)).toEqual(
      [finding, noNewPerson].map((one) => expect.stringMatching(one)),
    );
  }
});

test('it names the set-up project that may create a missing account', full, async ({ project, server }) => {
  const env = { ACCOUNTS: server.pool('ana'), PEOPLE_WITH: 'one role,pool only', PEOPLE_SET_UP: '1' };
  server.users.clear();
  expect(findingsOf(await project.doctor(['--api-only'], env))).toEqual([
    expect.stringMatching(
      /^FAIL customer: ana signs in: .*does not run set-up projects.*"seed".*If the user does exist/,
    ),
  ]);
});

test('with a pool, it names a fixed account and a lax isSignedIn', full, async ({ project, server }) => {
  const ACCOUNTS = server.pool('ana', 'ben', 'boss:admin');
  const findings = async (PEOPLE_WITH) => findingsOf(await project.doctor(['--api-only'], { ACCOUNTS, PEOPLE_WITH }));
  expect(await findings('fixed account')).toEqual(
    expect.arrayContaining([
      expect.stringMatching(samePeople('customer', '')),
      expect.stringMatching(samePeople('admin', 'signIn does not use user')),
    ]),
  );
  expect((await findings('pool only,fixed phone'))[0]).toMatch(samePeople('customer', 'After signIn for ben'));
  expect(await findings('rotating,any user')).toEqual([
    expect.stringContaining('true for ana with the session of ben'),
  ]);
});

test("it names mistakes in the project's files and settings", full, async ({ project, server }) => {
  const cwd = scratchFolder('mistakes');
  cpSync(project.folder, cwd, { recursive: true });
  write(cwd, {
    'fixtures/pages.ts': "import { test as base } from '@playwright/test';\nexport const test = base.extend({});",
    'accounts.json': server.pool('ana', 'boss:admin'),
    '.env': 'ACCOUNTS_FILE=accounts.json',
  });
  for (const args of ['init -q', 'add -f .env accounts.json']) execFileSync('git', args.split(' '), { cwd });
  const env = { PEOPLE_WITH: 'localhost', PEOPLE_USE: '{"role":"manager"}', MAIL_URL: server.url };
  expect(findingsOf(await project.doctor(['--api-only'], env, cwd))).toEqual(
    expect.arrayContaining(
      [
        /^FAIL .*fixtures\/pages.ts extends Playwright's test.*from '.\/session'/,
        /^FAIL .*names the role "manager". Use one of customer, admin/,
        /^warn .*Git tracks .env and accounts.json.*git rm --cached/,
        /^FAIL mail can be read: .*Set MAIL_URL/,
        /^warn .*The cookie from signIn is for localhost, and baseURL says 127.0.0.1/,
      ].map((finding) => expect.stringMatching(finding)),
    ),
  );
});

test("on a slow site, it waits as long as the config's navigationTimeout", full, async ({ project, server }) => {
  server.homeMs = 31_000;
  const env = { ACCOUNTS: server.pool('ana'), PEOPLE_WITH: 'one role,pool only', PEOPLE_TIMEOUT: '30000' };
  const result = await project.doctor([], { ...env, PEOPLE_USE: '{"navigationTimeout":120000}' });
  expect(result.output).toMatch(/^ok +customer: a page has the session/m);
  expect(result.output).toContain('All checks passed');
});

// The adapter of From auth.setup.ts meets the doctor in from-auth-setup.test.ts.
for (const page of ['README.md', 'docs/your-app.md', 'docs/sessions.md', 'docs/mail.md', 'docs/tenants.md']) {
  const adapters = codeBlocks(readPage(page), 'ts').filter((code) => code.includes('defineApp({'));
  for (const [position, adapter] of adapters.entries()) {
    test(
      `adapter ${position + 1} of ${page} gets no warning, unless it shows no isSignedIn`,
      fullOnly(page !== 'README.md'),
      async ({ project, server }) => {
        const cwd = scratchFolder('manual');
        cpSync(project.folder, cwd, { recursive: true });
        write(cwd, { 'fixtures/app.ts': adapter });
        const roles = /roles: \[(.*?)\]/.exec(adapter)[1].match(/\w+/g);
        const names = /createUser\(/.test(adapter)
          ? roles.flatMap((role) => (role === 'owner' ? 'owner1:owner' : []))
          : roles.flatMap((role) => [`${role}1:${role}`, `${role}2:${role}`]);
        const pool = JSON.parse(server.pool(...names)).map((user) => ({ ...user, secret: 'GEZDGNBVGY3TQOJQ' }));
        const env = {
          ACCOUNTS: names.length > 0 ? JSON.stringify(pool) : undefined,
          TENANT: 'acme',
          API_URL: server.url,
        };
        // The recipe for a mailed link leaves the source of mail to MAIL_URL or the recipe before it.
        if (adapter.includes('mailbox')) {
          const readMail =
            "readMail: async ({ to, request }) => (await request.get('/api/outbox', { params: { to } })).json(),";
          write(cwd, { 'fixtures/app.ts': adapter.replace('defineApp({', `$&${readMail}`) });
        }
        const result = await project.doctor([], env, cwd);
        if (adapter.includes('isSignedIn')) {
          expect(result.output).toContain('All checks passed');
          expect(result.output).toMatch(/^ok +\w+: two users are different people/m);
        } else {
          const inPairs = roles.filter((role) => role !== 'owner');
          expect(findingsOf(result)).toEqual(inPairs.map((role) => expect.stringMatching(cannotTell(role))));
        }
        expect(server.users.size).toBe(names.length);
      },
    );
  }
}
