import { expect } from '@playwright/test';
import { expectPassed, test } from '../harness/lab';

const linesOf = ({ output }) => output.split('\n').filter((line) => line.startsWith('[lanes] '));

test('a clean run ends with one line, whose counts are those of the server', async ({ lab, server }) => {
  const run = await lab.run('plain --workers=1 --reporter=dot', { LAB_TESTS: '3' });
  expectPassed(run, 3);
  expect(linesOf(run)).toEqual(['[lanes] 1 user created, deleteUser ran for 1. 1 sign-in, 2 reused sessions.']);
  expect(['/create', '/delete', '/sign-in'].map((route) => server.usernames(route).length)).toEqual([1, 1, 1]);
  // The line reporter erases the last line that was printed.
  expect(run.output).toContain('reused sessions.\n\n');
});

test('a run that used no account prints nothing', { tag: '@full' }, async ({ lab }) => {
  const run = await lab.run('locks -g alone');
  expectPassed(run, 1);
  expect(linesOf(run)).toEqual([]);
});

test(
  "a crashed worker's users are counted, also those that only the next run deletes",
  { tag: '@full' },
  async ({ lab, server }) => {
    let deletes = 0;
    server.interfere = (route) => (route === '/delete' && ++deletes === 1 ? 503 : undefined);
    const crashed = await lab.run('misbehaving -g crashes');
    expect(server.users.size).toBe(1);
    expect(linesOf(crashed).slice(-2)).toEqual([
      '[lanes] 3 users created, deleteUser ran for 2, 1 left. 2 sign-ins, 0 reused sessions.',
      '[lanes] The next run deletes the users that are left. To delete them now, run "npx --no-install playwright-lanes accounts sweep".',
    ]);
    expect(linesOf(await lab.run('locks -g alone'))).toEqual(['[lanes] deleteUser ran for 1 user of earlier runs.']);
  },
);

test('an account that is set aside is named, without its password', { tag: '@full' }, async ({ lab, server }) => {
  const ACCOUNTS = server.pool(2);
  server.interfere = (route, username) => (route === '/sign-in' && username === 'customer1' ? 401 : undefined);
  const run = await lab.run('plain --workers=1', { ACCOUNTS, LAB_TESTS: '2' });
  expectPassed(run, 2);
  const failed = server.usernames('/sign-in').length - 1;
  expect(linesOf(run).slice(-2)).toEqual([
    `[lanes] 1 pool account used. 1 sign-in, ${failed} failed, 1 reused session.`,
    '[lanes] 1 account set aside: customer1.',
  ]);
  const attached = run.tests.flatMap(({ results }) => results[0].attachments.map(({ body }) => atob(body))).join();
  expect(attached).toContain('customer1');
  for (const secret of ['pool-password', ...server.tokens]) expect(run.output + attached).not.toContain(secret);
});
