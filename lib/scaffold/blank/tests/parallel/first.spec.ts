import { expect, test } from '../../fixtures';

test('a signed-in user opens the home page', async ({ page }) => {
  const response = await page.goto('/');

  // Check something that only a signed-in user sees, too.
  expect(response?.ok()).toBe(true);
});
