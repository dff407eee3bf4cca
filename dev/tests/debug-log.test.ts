import { execFileSync } from 'node:child_process';
import { expect } from '@playwright/test';
import { expectPassed, test } from '../harness/lab';
import { repository } from '../harness/processes';

test('DEBUG=lanes:* says why a test has its account and why it signs in, and shows no secret', async ({
  lab,
  server,
}) => {
  // A session lasts through the first test, and not through the second's check.
  server.sessionUses = 3;
  const env = { ACCOUNTS: server.pool(1), LAB_TESTS: '2', DEBUG: 'lanes:*' };
  const run = await lab.run('plain --workers=1', env);
  expectPassed(run, 2);
  for (const line of [
    /lanes:worker.* worker 0: test began: "test 2"/,
    /lanes:leases.* holds running, account:customer1/,
    /lanes:accounts.* account:customer1 was leased for an account of role "customer".* has had it before/,
    /lanes:sessions.* customer1 signs in, because it has no session/,
    /lanes:sessions.* customer1 signs in, because isSignedIn answered false/,
    /lanes:errors.* reading a saved session: ENOENT/,
    /lanes:run.* deleting left-over users/,
  ])
    expect.soft(run.output).toMatch(line);
  for (const secret of ['pool-password', ...server.tokens]) expect(run.output).not.toContain(secret);
});

test('an error that is passed over is logged without what it quotes', () => {
  const script = `
    const { hideInDebugLog, passOver } = require('./lib/errors/debug-log.ts');
    hideInDebugLog(() => /s3cret-of-ana/g);
    for (const message of [
      'page.goto: net::ERR_ABORTED at https://ana:s3cret@app.test/reset/s3cret?token=s3cret',
      'locator.fill: Timeout\\nCall log: fill("s3cret")',
      'apiRequestContext.post: 401 Unauthorized s3cret',
      'Unexpected reply {"token":"s3cret"}',
      'Wrong password s3cret-of-ana',
      'No such key s3cret-of-the-api',
    ]) passOver('trying', new Error(message));
    passOver('trying', new SyntaxError('Unexpected token s3cret'));`;
  const log = execFileSync('sh', ['-c', '"$0" --import tsx -e "$1" 2>&1', process.execPath, script], {
    cwd: repository,
    env: { ...process.env, DEBUG: 'lanes:errors', DEBUG_COLORS: '0', API_TOKEN: 's3cret-of-the-api' },
    encoding: 'utf8',
  });
  expect(log.match(/(?<=trying: ).*/g)).toEqual([
    'page.goto: net::ERR_ABORTED at https://***@app.test',
    'locator.fill: Timeout',
    'apiRequestContext.post: 401 …',
    'Unexpected reply …',
    'Wrong password ***',
    'No such key ***',
    'a syntax error',
  ]);
});
