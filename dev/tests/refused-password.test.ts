import { expect, test } from '@playwright/test';
import { wasPasswordRefused, wereOptionsRefused } from '../../lib/hooks/refused-password';

const user = { username: 'ana', email: 'ana@example.test', password: 'her-password' };

const CASES = [
  [true, 401, ''],
  [true, 423, 'Konto gesperrt'],
  [true, 400, '{"error":"invalid_grant"}'],
  [true, 200, 'Please enter the correct username and password.'],
  [false, 200, 'Welcome'],
  [false, 401, '', { password: user.password, code: '123456' }],
  [false, 401, '', { token: 'another request' }],
  [false, 401, 'Invalid one-time password'],
  [false, 403, 'Invalid CSRF token. Please login again.'],
  [false, 403, 'Too many requests, try again in a second'],
  [false, 429, 'Wrong password'],
  [false, 500, 'Invalid credentials for the database'],
];

test('only a clear refusal of the password counts as one', async () => {
  for (const [expected, status, text, data = user] of CASES) {
    const answers = [{ status, sent: () => JSON.stringify({ data }), text: async () => text }];
    expect(await wasPasswordRefused({ answers }, [], user), `${status} ${text}`).toBe(expected);
  }
});

test('options count as refused only if they hold the password, and nothing has accepted them', () => {
  const wereRefused = (options, ...statuses) =>
    wereOptionsRefused({ answers: statuses.map((status) => ({ status })) }, options, user);
  const basic = { httpCredentials: user };
  expect(wereRefused(basic, 401, 401)).toBe(true);
  expect(wereRefused({ extraHTTPHeaders: { authorization: `Basic ${btoa('ana:her-password')}` } }, 401)).toBe(true);
  expect([wereRefused(basic), wereRefused(basic, 200, 401), wereRefused(basic, 503)]).toEqual([false, false, false]);
  expect(wereRefused({ extraHTTPHeaders: { 'x-user': 'ana' } }, 401)).toBe(false);
});
