import { expect, test } from '../fixtures';

test.describe.configure({ mode: 'parallel' });

for (let number = 1; number <= 24; number++) {
  test(`page ${number}`, async ({ page }) => {
    await page.goto('/summary');
    await page.getByRole('button', { name: 'Income' }).click();
    await expect(page.getByRole('button', { pressed: true })).toHaveText('Income');
    expect(Boolean(process.env.BENCH_FAILING) && number % 5 === 0, 'a forced failure').toBe(false);
  });
}
