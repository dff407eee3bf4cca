import { expect, test } from '../../fixtures';
import { ProfilePage } from '../../pages/profile-page';

// A context that the test opens is signed out, until signInContext gives it the user's session.
test('a new name shows in a second browser', async ({ browser, profilePage, signInContext }) => {
  await profilePage.goto();
  await profilePage.rename('New Name');
  await expect(profilePage.notice).toHaveText('Profile saved.');

  const second = await browser.newContext({ viewport: { width: 390, height: 844 } });
  await signInContext(second);
  const secondProfile = new ProfilePage(await second.newPage());
  await secondProfile.goto();
  await expect(secondProfile.name).toHaveValue('New Name');
  await second.close();
});
