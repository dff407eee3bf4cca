import { expect, test } from '../../fixtures';

// A reset does not undo a password change, so this test gets a user that no other test will have.
test.use({ freshUser: true });

test('a customer signs in with a changed password', async ({ header, loginPage, profilePage, user }) => {
  const newPassword = `${user.password}-2`;
  await profilePage.goto();
  await profilePage.changePassword(user.password, newPassword);
  await expect(profilePage.notice).toHaveText('Password changed.');
  // The adapter's deleteUser is handed this object, and some applications ask for the current password.
  user.password = newPassword;

  await header.signOut();
  await loginPage.signIn(user);

  await expect(header.signedInAs).toHaveText(`Signed in as ${user.username}`);
});
