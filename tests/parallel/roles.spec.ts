import { expect, test, type Role } from '../../fixtures';

// The default role is the adapter's first: customer.
test('a customer is kept out of the admin area', async ({ page, adminPage }) => {
  await adminPage.goto();

  await expect(page.getByRole('heading', { name: 'No access' })).toBeVisible();
});

test.describe('an admin', () => {
  // Overrides the default for this group only.
  test.use({ role: 'admin' });

  test('sees the list of users', async ({ adminPage, user }) => {
    await adminPage.goto();

    // Other workers add and delete users meanwhile, so look for this test's own row and do not count.
    await expect(adminPage.users).toContainText(user.username);
  });
});

const roles: Role[] = ['customer', 'admin'];

// One test, run once for each role.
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
