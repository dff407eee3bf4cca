// Every way into the application. Each visits /see/WAY, and the server notes what came with it.
import { chromium } from '@playwright/test';
import { expect, test, workflow } from '../fixtures';
import { readStores } from './stores';

const baseURL = process.env.OTHER_URL;
let leftOpen;
const cookie = (name) => ({
  name,
  value: 'yes',
  domain: '127.0.0.1',
  path: '/',
  expires: -1,
  httpOnly: true,
  secure: false,
  sameSite: 'Lax',
});

test.use({
  baseURL,
  otherRoles: ['customer'],
  extraHTTPHeaders: { 'x-team': 'blue' },
  locale: 'de-DE',
  storageState: {
    cookies: [cookie('gate')],
    origins: [{ origin: baseURL, localStorage: [{ name: 'consent', value: 'yes' }] }],
  },
});

async function expectWhole(page, way, { username }) {
  await page.goto(`/see/${way}`);
  await expect(page.getByRole('heading')).toHaveText(username);
  const names = ['local', 'session', 'indexed', 'file', 'prepared', 'passkey'];
  expect(await readStores(page)).toEqual({
    consent: 'yes',
    ...Object.fromEntries(names.map((name) => [name, username])),
  });
}

async function expectRequest(request, way, { username }) {
  expect(await (await request.get(`/see/${way}`)).text()).toContain(username);
}

test.describe('a group', () => {
  let context;
  test.beforeAll(async ({ user, request, browser, signInContext }) => {
    await expectRequest(request, 'before-all', user);
    await signInContext((context = await browser.newContext()));
  });
  test('keeps the context of its beforeAll', async ({ user }) => expectWhole(await context.newPage(), 'kept', user));
  test.afterAll(() => context.close());
});

for (const time of ['first', 'second']) {
  test(`a test, the ${time} time`, async ({ page, context, request, user, others: [other] }) => {
    await expectWhole(page, 'page', user);
    await expectWhole(await context.newPage(), 'second-tab', user);
    await expectRequest(context.request, 'context', user);
    await expectRequest(request, 'request', user);
    await expectWhole(await other.newPage(), 'other-page', other.user);
    await expectRequest(other.request, 'other-request', other.user);
    await page.evaluate(() => (localStorage.litter = sessionStorage.litter = 'yes'));
  });
}

test('contexts of its own', async ({ browser, signInContext, user, others: [other] }) => {
  const small = await browser.newContext({ viewport: { width: 400, height: 600 } });
  await small.addCookies([cookie('own')]);
  await signInContext(small);
  await expectWhole(await small.newPage(), 'own-context', user);
  await expectRequest(small.request, 'own-request', user);
  expect((await small.cookies()).map(({ name }) => name)).toContain('own');
  await expect(signInContext(small, other.user)).rejects.toThrow(`has been signed in as ${user.username}`);
  await expect(signInContext(small, other)).rejects.toThrow("takes one of this test's users");
  leftOpen = small;

  const persistent = await chromium.launchPersistentContext('', { executablePath: process.env.SHOP_BROWSER });
  await signInContext(persistent, other.user);
  await expectWhole(persistent.pages()[0], 'persistent', other.user);
  await persistent.close();
});

test('a context that was left open is signed out', async () => {
  expect(leftOpen.pages().map((page) => page.url())).toEqual(['about:blank']);
  const page = await leftOpen.newPage();
  await page.goto('/see/left-open');
  await expect(page.getByRole('heading')).toHaveText('nobody');
  expect(await page.evaluate(() => ({ ...localStorage, ...sessionStorage }))).toEqual({ consent: 'yes' });
  await leftOpen.close();
});

test.describe.serial('a workflow', () => {
  const step = workflow();
  test(
    'opens pages',
    step(async ({ page, context, user }) => {
      await expectWhole(page, 'workflow-page', user);
      await expectWhole(await context.newPage(), 'workflow-tab', user);
    }),
  );
  test(
    'goes on',
    step(async ({ request, user, others: [other], defer }) => {
      await expectRequest(request, 'workflow-request', user);
      await expectWhole(await other.newPage(), 'workflow-other', other.user);
      defer(() => expectRequest(request, 'deferred', user));
    }),
  );
});

test.describe('signed out', () => {
  test.use({ signedIn: false });
  test('a visitor', async ({ page }) => {
    await page.goto('/see/visitor');
    await expect(page.getByRole('heading')).toHaveText('nobody');
    expect(await page.evaluate(() => [localStorage.consent, window.preparedFor])).toEqual(['yes', 'a visitor']);
  });
});
