import { expect, test, type Role } from '../../fixtures';

const roles: Role[] = ['customer', 'admin'];

// One spec, run once for each role.
for (const role of roles) {
  test.describe(`as ${role}`, () => {
    test.use({ role });

    // Signing out ends the session on the server. The next test is signed in again without asking.
    test('a user who signs out can no longer open the profile', async ({ page, header, profilePage, user }) => {
      await profilePage.goto();
      await expect(header.signedInAs).toHaveText(`Signed in as ${user.username}`);

      await header.signOut();
      await profilePage.goto();
      await expect(page).toHaveURL('/login');
    });
  });
}
