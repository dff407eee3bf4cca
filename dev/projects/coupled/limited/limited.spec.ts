import { expect, test } from '@playwright/test';
import { api } from '../shop';

for (const username of ['ana', 'ben']) {
  test(`signs in as ${username}`, async ({ request }) => {
    await expect(await request.post(api('login'), { data: { username, password: 'Hunter-Two-Secret' } })).toBeOK();
  });
}
