// The agents of `npx playwright init-agents` start where this test ends, and copy its import into the specs that they
// write. Playwright looks for the seed in the config's first project.
import { expect, test } from '../../fixtures';

test('seed', async ({ page }) => {
  const response = await page.goto('/');
  expect(response?.ok()).toBe(true);
});
