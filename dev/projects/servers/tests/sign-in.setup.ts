import { test } from '@playwright/test';
import { note } from '../support/site';

test('signs in', async ({ page }) => {
  note('set-up');
  const response = await page.request.post('/sign-in', { data: { username: 'owner', password: 'owner-password' } });
  await page.goto('/');
  await page.localStorage.setItem('token', await response.text());
  for (const path of [process.env.SITE_STATE, `${process.env.SITE_STATE}.other`])
    await page.context().storageState({ path });
});
