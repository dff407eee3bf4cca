import { expect, test } from '../../fixtures';

// The adapter's createUser gets `user.plan`, and sends it to the bank.
// For a pool with a `plan` column, leave out freshUser: the test then gets an account that matches.
test.use({ userWith: { plan: 'premium' }, freshUser: true });

test('a premium customer has a higher transfer limit', async ({ page, transferPage }) => {
  await transferPage.goto();

  await expect(page.getByText('Up to $2,000.00 at a time.')).toBeVisible();
});
