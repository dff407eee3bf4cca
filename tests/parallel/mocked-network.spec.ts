import { expect, test } from '../../fixtures';

// A visitor takes no account. The sign-in never reaches the bank, so any credentials will do.
test.use({ signedIn: false });
const credentials = { username: 'anyone', password: 'anything' };

test.beforeEach(({ loginPage }) => loginPage.goto());

test('a visitor is told when there is no connection', async ({ page, loginPage }) => {
  await page.route('/api/session', (route) => route.abort('internetdisconnected'));

  await loginPage.signIn(credentials);

  await expect(loginPage.error).toHaveText('The bank cannot be reached. Try again.');
});

test('a visitor is told why the sign-in was refused', async ({ page, loginPage }) => {
  await page.route('/api/session', (route) => route.fulfill({ status: 401, json: { error: 'Account locked.' } }));

  await loginPage.signIn(credentials);

  await expect(loginPage.error).toHaveText('Account locked.');
});

test('the sign-in form posts the credentials and nothing else', async ({ page, loginPage }) => {
  await page.route('/api/session', (route) => route.abort());
  const sending = page.waitForRequest('/api/session');

  await loginPage.signIn(credentials);

  const sent = await sending;
  expect(sent.method()).toBe('POST');
  expect(sent.postDataJSON()).toEqual(credentials);
});
