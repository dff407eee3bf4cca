import { expect, test } from '@playwright/test';
import { api } from '../shop';

test('fills the list', async ({ request }) => {
  await expect(await request.put(api('list'), { data: { items: ['milk'] } })).toBeOK();
});

test.skip('is not written yet', () => {});
