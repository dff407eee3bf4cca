import { expect, test, workflow } from '../fixtures';

async function load(page, { username }) {
  await page.goto('/rotating');
  await expect(page.getByRole('heading')).not.toBeEmpty();
  expect(await page.getByRole('heading').innerText()).toBe(username);
}

test('usual 1', ({ page, user }) => load(page, user));
test('usual 2', async ({ page, context, request, user }) => {
  await load(page, user);
  if (process.env.SHOP_WITH.includes('cookie')) await expect(await request.post('/refresh')).toBeOK();
  await load(await context.newPage(), user);
});
test('usual 3, which ends while its page refreshes', async ({ page }) => {
  await Promise.all([page.waitForRequest('/refresh'), page.goto('/rotating', { waitUntil: 'commit' })]);
});
test.describe.serial('usual workflow', () => {
  const step = workflow();
  for (const title of ['one', 'two'])
    test(
      title,
      step(({ page, user }) => load(page, user)),
    );
});
test.describe(() => {
  test.use({ signedIn: false, otherRoles: ['customer'] });
  test('usual 4, as another', async ({ others: [other] }) => load(await other.newPage(), other.user));
});

const tidy = test.extend({
  tidying: async ({ request }, use) => {
    await use();
    if (process.env.SHOP_WITH.includes('cookie')) await request.post('/refresh');
  },
});
tidy('usual 5, whose request outlasts its page', ({ tidying: _, page, user }) => load(page, user));

test('usual 6, in contexts of its own', async ({ page, request, browser, signInContext, user }) => {
  await load(page, user);
  const [first, second] = [await browser.newContext(), await browser.newContext()];
  await signInContext(first);
  const inFirst = await first.newPage();
  await load(inFirst, user);
  if (!process.env.SHOP_WITH.includes('sessionStorage')) {
    await load(page, user);
    await load(inFirst, user);
  }
  if (process.env.SHOP_WITH.includes('cookie')) {
    await expect(await request.post('/refresh')).toBeOK();
    await load(inFirst, user);
  }
  await first.close();
  await signInContext(second);
  await load(await second.newPage(), user);
});
test('usual 7, which closes its only context', async ({ browser, signInContext, user }) => {
  const context = await browser.newContext();
  await signInContext(context);
  await load(await context.newPage(), user);
  await context.close();
});

test('rough: closes its context', ({ page, context, user }) => load(page, user).then(() => context.close()));
test('rough: closes its page', ({ page, user }) => load(page, user).then(() => page.close()));
test('rough: crashes', ({ page, user }) => load(page, user).then(() => process.kill(process.pid, 'SIGKILL')));
test('rough: comes after', ({ page, user }) => load(page, user));
