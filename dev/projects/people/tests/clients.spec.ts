// Every way in which a test gets a client.
import { expect, test, workflow } from '../fixtures';
import { expectAllThemselves, whoIs, whoIsIn } from './who';

test.use({ otherRoles: ['customer', 'admin'] });

test('a test', ({ user, page, request, others }) => expectAllThemselves({ user, page, request, others }));

test('contexts of its own', async ({ browser, signInContext, user, others: [other] }) => {
  for (const one of [user, other.user]) {
    await using context = await browser.newContext();
    const signingIn = signInContext(context, one);
    if (process.env.PEOPLE_WITH === 'certificates') {
      await expect(signingIn).rejects.toThrow(`userOptions gives ${one.username} its own clientCertificates`);
      continue;
    }
    await signingIn;
    expect([await whoIsIn(await context.newPage()), await whoIs(context.request)]).toEqual(Array(2).fill(one.username));
  }
});

test.describe('contexts that outlive their test', () => {
  test.skip(process.env.PEOPLE_WITH === 'certificates', 'They cannot be signed in.');
  test.describe.configure({ mode: 'default' });
  const contexts = [];
  const markOf = async (page) => (await page.goto('/login')).request().headers()['x-mark'];

  test('are signed in', async ({ browser, signInContext, user, request }) => {
    const withHeader = await browser.newContext({ extraHTTPHeaders: { 'x-mark': 'opened' } });
    const withCredentials = await browser.newContext({ httpCredentials: { username: 'own', password: 'its-own' } });
    await withCredentials.setExtraHTTPHeaders({ 'x-mark': 'set' });
    await request.post('/api/users', { data: { username: 'own', password: 'its-own' } });
    for (const [context, mark] of [
      [withHeader, 'opened'],
      [withCredentials, 'set'],
    ]) {
      await signInContext(context);
      const page = await context.newPage();
      expect([await markOf(page), await whoIsIn(page)]).toEqual([mark, user.username]);
      contexts.push(context);
    }
  });

  test('and then are as they began', async ({ request }) => {
    const seen = [];
    for (const context of contexts) {
      const [page] = context.pages();
      seen.push([await markOf(page), await whoIsIn(page), await whoIs(context.request)]);
      await context.close();
    }
    await request.delete('/api/users/own');
    expect(seen).toEqual([
      ['opened', 'nobody', 'nobody'],
      ['set', 'own', 'own'],
    ]);
  });
});

test.describe('a visitor', () => {
  test.use({ signedIn: false });
  test('is nobody', async ({ request, others: [other] }) => {
    expect([await whoIs(request), await whoIs(other.request)]).toEqual(['nobody', other.user.username]);
  });
});

test.describe('hooks of a group', () => {
  const check = async ({ user, request, others: [other] }) => {
    expect([await whoIs(request), await whoIs(other.request)]).toEqual([user.username, other.user.username]);
  };
  test.beforeAll(check);
  test('between them', check);
  test.afterAll(check);
});

test.describe.serial('a workflow', () => {
  const step = workflow();
  for (const title of ['first step', 'second step']) {
    test(
      title,
      step(({ user, page, request, others }) => expectAllThemselves({ user, page, request, others })),
    );
  }
});

test.describe('with its own option from user too', () => {
  const name = { basic: 'httpCredentials', headers: 'extraHTTPHeaders', certificates: 'clientCertificates' }[
    process.env.PEOPLE_WITH
  ];
  test.use({ [name]: async ({ user }, use) => use((await import('../fixtures/app')).app.userOptions({ user })[name]) });
  test('each is itself', ({ user, page, request, others }) => expectAllThemselves({ user, page, request, others }));
});
