import { expect, test } from '../fixtures';

const sid = (value) => ({
  cookies: [
    { name: 'sid', value, domain: '127.0.0.1', path: '/', expires: -1, httpOnly: true, secure: false, sameSite: 'Lax' },
  ],
  origins: [],
});
const me = async (request) => (await request.get('/me')).text();

for (const [title, options] of Object.entries({
  "an admin's state": { storageState: sid(process.env.ADMIN_SID ?? '') },
  "a visitor's state": { storageState: sid('anonymous') },
  'a header that breaks hooks': { extraHTTPHeaders: { authorization: 'Bearer wrong' }, offline: true },
  'an agent that is refused': { userAgent: 'a robot' },
  "an admin's token": {
    storageState: {
      cookies: [],
      origins: [{ origin: process.env.BASE_URL, localStorage: [{ name: 'refresh_token', value: 'theirs' }] }],
    },
  },
  'an agent of its own': { userAgent: 'a phone' },
  'no options': {},
})) {
  test.describe(() => {
    test.use(options);
    test(title, async ({ request, user }) => expect(await me(request)).toBe(user.username));
  });
}

test.describe(() => {
  test.use({ storageState: sid(process.env.KEPT_SID ?? ''), signedIn: false, otherRoles: ['customer'] });
  test("an admin's state, kept", async ({ request, others: [other] }) => {
    expect([await me(request), await me(other.request)]).toEqual(['boss', other.user.username]);
  });
});

test.describe(() => {
  test.use({ extraHTTPHeaders: ({ user }, use) => use({ 'x-name': user.username }) });
  test('an option that is made from the user', async ({ request, user }) =>
    expect(await me(request)).toBe(user.username));
});
