import { expect, test, workflow } from '../fixtures';
import { whoIs, whoIsIn } from './who';

const basic = ({ username, password }) => ({ authorization: `Basic ${btoa(`${username}:${password}`)}` });

const OPTIONS = {
  httpCredentials: { httpCredentials: ({ user }, use) => use(user) },
  extraHTTPHeaders: { extraHTTPHeaders: ({ user }, use) => use(basic(user)) },
  'httpCredentials in contextOptions': { contextOptions: ({ user }, use) => use({ httpCredentials: user }) },
  'extraHTTPHeaders from workerUser': { extraHTTPHeaders: ({ workerUser }, use) => use(basic(workerUser)) },
};

test.use({ otherRoles: ['customer'] });

for (const [title, options] of Object.entries(OPTIONS)) {
  const check = async ({ user, request, others: [other] }) => {
    expect(await whoIs(request)).toBe(user.username);
    const refusal = `${other.user.username} would act as ${user.username}, because this test's ${title.split(' ')[0]} is made for that user`;
    await expect(other.request.get('/who')).rejects.toThrow(refusal);
    await expect(other.newPage()).rejects.toThrow(refusal);
  };
  test.describe(title, () => {
    test.use(options);
    test.beforeAll(check);
    test('a test', check);
    test('its page', async ({ user, page }) => expect(await whoIsIn(page)).toBe(user.username));
    test('a context of its own', async ({ browser, signInContext, others: [other] }) => {
      await using context = await browser.newContext();
      await expect(signInContext(context, other.user)).rejects.toThrow(`${other.user.username} would act as`);
    });
    test.afterAll(check);
  });
  if (title === 'httpCredentials') {
    test.describe.serial(`${title} in a workflow`, () => {
      test.use(options);
      const step = workflow();
      test(
        'first step',
        step(({ user }) => expect(user.role).toBe('customer')),
      );
      test('second step', step(check));
    });
  }
}
