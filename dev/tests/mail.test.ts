import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@playwright/test';
import { ensureDokuWiki, startDokuWiki } from '../harness/dokuwiki';
import { errorsOf, expectPassed } from '../harness/lab';
import { MAIL_LOGIN, startMailServer, withLogin } from '../harness/mail-server';
import { skipIfMissing } from '../harness/needs';
import { hasMicromamba, startMailDev, startMailpit } from '../harness/smtp-servers';
import { playwrightTest, repository, scratchFolder } from '../harness/processes';
import { assemble } from '../harness/project';
import { freePort } from '../harness/redis';
import { write } from '../harness/scaffolding';

const HOUR = 3_600_000;
const SOURCE_TESTS = 12;
const ACCOUNTS = 'username,email,role\nana,ana@example.test,linked';
const full = { tag: '@full' };

function runSpecs({ url }, args: string[], env = {}) {
  const cwd = assemble('mail', path.join(repository, 'dev/projects/mail'));
  return playwrightTest(args, { cwd, env: { BASE_URL: url, ACCOUNTS, ...env } });
}

/** With old mail, under more than a page of other people's. */
async function usedServer(options) {
  const server = await startMailServer(options);
  const old = { subject: 'Sign in to the shop', text: `Open ${server.url}/sign-in?token=used.` };
  for (const to of ['ana@example.test', 'desk@example.test']) await server.send({ to, ...old });
  await Promise.all(Array.from({ length: 60 }, () => server.send({ to: 'other@example.test', ...old })));
  return server;
}

test('readMail gives each test its own mail, from a clock that is ahead', async () => {
  using server = await usedServer({ clockAheadMs: HOUR });
  expectPassed(await runSpecs(server, ['sources']), SOURCE_TESTS);
});

test('a clock that is behind hides no mail, and a step run alone reads that of its prerequisites', full, async () => {
  using server = await usedServer({ clockAheadMs: -HOUR });
  expectPassed(await runSpecs(server, ['sources', '-g', 'named late|reads the next']), 2);
});

test("a test that names no mailbox asks for no mail, and doesn't load its code", { tag: '@full' }, async () => {
  using server = await startMailServer();
  expectPassed(await runSpecs(server, ['no-mail'], { MAIL_URL: withLogin(`${server.url}/mailpit`) }), 1);
  expect(server.requests.filter((name) => /mailpit|outbox/.test(name))).toEqual([]);
});

test('errors name the mistake and hold no link, and a retry starts afresh', full, async () => {
  using server = await startMailServer();
  const run = await runSpecs(server, ['adapter']);
  expect(
    run.tests.map(({ status }) => status),
    run.output,
  ).toEqual(['expected', 'unexpected', 'expected', 'flaky']);
  expect(errorsOf(run, 'fails with its link')).toMatch(/signIn failed.*401/);
  const tokens = server.sent.flatMap(({ text }) => /token=([\w-]+)/.exec(text)?.[1] ?? []);
  expect(tokens.length).toBeGreaterThan(0);
  for (const token of tokens) expect(run.output + JSON.stringify(run.report)).not.toContain(token);
});

test("MAIL_URL reads a stand-in for Mailpit, in place of the adapter's readMail", full, async () => {
  using server = await usedServer({ clockAheadMs: -HOUR });
  expectPassed(await runSpecs(server, ['sources'], { MAIL_URL: withLogin(`${server.url}/mailpit/`) }), SOURCE_TESTS);
  expect(server.requests).not.toContain('/outbox');
});

test('a source that is missing or unusable says what to set, and fails nothing else', full, async () => {
  using server = await startMailServer();
  const closed = `http://127.0.0.1:${await freePort()}`;
  for (const env of [
    { NO_READ_MAIL: '1', EXPECTED: 'Set MAIL_URL to the URL of a Mailpit or MailDev server, or add readMail' },
    { MAIL_URL: withLogin(closed), EXPECTED: `Cannot reach the mail server at ${closed}: connect ECONNREFUSED` },
    { MAIL_URL: `${server.url}/mailpit`, EXPECTED: 'answered 401. Put its username and password in MAIL_URL' },
    { MAIL_URL: withLogin(server.url), EXPECTED: `The server at ${server.url} is neither Mailpit nor MailDev` },
  ]) {
    expectPassed(await runSpecs(server, ['unusable'], env), 1);
  }
});

test("the manual's recipe signs a pool with no passwords in by mailed link", full, async () => {
  const manual = readFileSync(path.join(repository, 'docs/mail.md'), 'utf8');
  const section = manual.slice(manual.indexOf('## Signing in by mailed link'));
  const [adapter, pool] = ['ts', 'csv'].map((kind) => new RegExp(`^\`{3}${kind}\n(.*?)^\`{3}`, 'ms').exec(section)[1]);
  const overlay = write(scratchFolder('link-recipe'), {
    'fixtures/app.ts': adapter,
    'fixtures/pages.ts': "export { test } from './session';",
    'tests/parallel/me.spec.ts': `import { expect, test } from '../../fixtures';
      test('is signed in', async ({ request, user }) =>
        expect(await (await request.get('/api/me')).json()).toEqual({ email: user.email }));`,
  });
  using server = await startMailServer();
  for (const to of pool.match(/[^\s,]+@\S+/g)) {
    await server.send({ to, subject: 'Sign in to the shop', text: `${server.url}/sign-in?token=used` });
  }
  const env = { BASE_URL: server.url, ACCOUNTS: pool, MAIL_URL: withLogin(`${server.url}/mailpit`) };
  expectPassed(await playwrightTest([], { cwd: assemble('link-recipe', overlay), env }), 1);
  expect(server.requests.filter((name) => name === '/sign-in')).toHaveLength(1);
});

test.describe('with real mail servers', full, () => {
  // One worker, so one installation.
  test.describe.configure({ mode: 'default' });
  let maildev: Awaited<ReturnType<typeof startMailDev>>;

  test.beforeAll(async () => void (maildev = await startMailDev(process.env.MAILDEV_VERSION ?? '3.0.0')));

  test.afterAll(() => maildev?.stop());

  test('MailDev gives what came over SMTP from a sender whose clock is ahead', async () => {
    using server = await usedServer({ clockAheadMs: HOUR, deliver: maildev.deliver });
    const run = await runSpecs(server, ['sources'], { MAIL_URL: maildev.url });
    expectPassed(run, SOURCE_TESTS);
    expect(run.output + JSON.stringify(run.report)).not.toContain(MAIL_LOGIN.username);
  });

  test('Mailpit gives what came over SMTP', async () => {
    test.skip(!hasMicromamba(), 'Mailpit is installed with micromamba.');
    const mailpit = await startMailpit('1.30.1', maildev.nodemailer);
    try {
      using server = await usedServer({ clockAheadMs: HOUR, deliver: mailpit.deliver });
      expectPassed(await runSpecs(server, ['sources'], { MAIL_URL: mailpit.url }), SOURCE_TESTS);
    } finally {
      await mailpit.stop();
    }
  });

  test('DokuWiki mails a generated password, with which its user logs in and is deleted', async () => {
    skipIfMissing(ensureDokuWiki());
    const wiki = await startDokuWiki([], maildev.smtpPort);
    const cwd = assemble('dokuwiki', path.join(repository, 'dev/projects/dokuwiki'));
    const env = { BASE_URL: wiki.url, MAIL_URL: maildev.url };
    expectPassed(await playwrightTest(['mailed-password'], { cwd, env }).finally(() => wiki.stop()), 1);
    expect(wiki.history().flatMap(Object.keys)).not.toEqual([]);
    expect(wiki.history().at(-1)).toEqual({});
  });
});
