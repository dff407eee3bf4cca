import { expect, test } from '@playwright/test';
import { wasPasswordRefused } from '../../lib/hooks/refused-password';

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

test('so does a refusal of Basic authentication, if nothing has accepted it', async () => {
  const wasRefused = (options, statuses, data = {}) => {
    const answers = statuses.map((status) => ({ status, sent: () => JSON.stringify({ data }), text: async () => '' }));
    return wasPasswordRefused({ answers }, [], user, options);
  };
  const basic = { httpCredentials: user };
  expect(await wasRefused(basic, [401, 401])).toBe(true);
  const header = { extraHTTPHeaders: { authorization: `Basic ${btoa('ana:her-password')}` } };
  expect(await wasRefused(header, [401])).toBe(true);
  for (const statuses of [[], [200, 401], [503]]) expect(await wasRefused(basic, statuses)).toBe(false);
  expect(await wasRefused(basic, [401], { otp: '123456' })).toBe(false);
  // As with the account admin/admin.
  expect(await wasRefused({ extraHTTPHeaders: { 'x-user': user.password } }, [401])).toBe(false);
});
