import { expect, test } from '@playwright/test';
import { api } from '../shop';

for (const [how, address] of Object.entries({ events: '/listening', 'a socket': '/listening?socket' })) {
  test(`listens to ${how}`, async ({ page }) => {
    await page.goto(address);
    await expect(page).toHaveTitle('Listening');
    await expect(page.getByRole('heading')).toHaveText('Welcome');
  });
}

test('pushes a notice', async ({ request }) => {
  await expect(await request.post(api('notices'), { data: { text: 'Closing soon' } })).toBeOK();
});
