import { expect, test } from '../../fixtures';

// Add a project with a phone's `devices` entry, and its report shows this test as skipped, with the reason.
test.skip(({ isMobile }) => isMobile, 'A phone has no Tab key.');
test.use({ signedIn: false });

test('a visitor moves through the sign-in form with the keyboard', async ({ loginPage }) => {
  await loginPage.goto();

  await loginPage.username.press('Tab');

  await expect(loginPage.password).toBeFocused();
});
