import { expect, test } from '../fixtures';
import { typeSignIn, whoIs, whoIsIn } from './who';

test('switches in a page', ({ page }) => typeSignIn(page, 'boss'));

test('switches by request', async ({ request }) => {
  await request.post('/api/login', { data: { username: 'boss', password: 'zq9hidden-boss' }, failOnStatusCode: true });
});

test('api', async ({ user, request }) => expect(await whoIs(request)).toBe(user.username));

test('browses', async ({ user, page }) => expect(await whoIsIn(page)).toBe(user.username));

test('types its own name', ({ user, page }) => typeSignIn(page, user.username));

test('types in a context of its own', async ({ browser, baseURL }) => {
  await typeSignIn(await browser.newPage({ baseURL }), 'boss');
});

test('becomes the boss in a second window', async ({ page, request, browser, signInContext, user }) => {
  await using context = await browser.newContext();
  await signInContext(context);
  await typeSignIn(await context.newPage(), 'boss');
  expect([await whoIsIn(page), await whoIs(request)]).toEqual([user.username, user.username]);
});

test.describe('a visitor', () => {
  test.use({ signedIn: false, resetUser: 'never' });
  test('opens a second window as a user', async ({ page, browser, signInContext, user }) => {
    await using context = await browser.newContext();
    await signInContext(context);
    expect([await whoIsIn(page), await whoIs(context.request)]).toEqual(['nobody', user.username]);
  });
});

test('moves house', async ({ user, request }) => {
  await request.put('/api/me', { data: { email: `new-${user.email}` }, failOnStatusCode: true });
  if (process.env.PEOPLE_TELLS) user.email = `new-${user.email}`;
});

test('has a second tab', async ({ user, page, context }) => {
  await page.goto('/shell');
  await page.evaluate(async () => {
    await navigator.serviceWorker.register('/service-worker.js');
    await navigator.serviceWorker.ready;
  });
  const second = await context.newPage();
  expect((await second.goto('/orders')).fromServiceWorker()).toBe(true);
  await expect(second.getByRole('heading')).toHaveText(user.username);
  expect(await page.evaluate(() => localStorage.wasSignedOut)).toBeUndefined();
});

test('sends a binary frame', async ({ user, page }) => {
  await page.goto('/login');
  await page.evaluate(async (password) => {
    const socket = new WebSocket(`ws://${location.host}/socket`);
    await new Promise((resolve) => (socket.onopen = resolve));
    socket.send(new Uint8Array([0x82, 0xff, ...new TextEncoder().encode(`frame:${password}`), 0xc1]));
    await new Promise((resolve) => (socket.onmessage = resolve));
  }, user.password);
});
