import { expect, test } from '../../fixtures';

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
