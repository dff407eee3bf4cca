import { expect, test } from '@playwright/test';
import { api, read } from '../shop';

test.describe('in euros', () => {
  test.beforeAll('switch', ({ request }) => request.put(api('settings'), { data: { currency: 'EUR' } }));
  test.afterAll('switch back', ({ request }) => request.put(api('settings'), { data: { currency: 'USD' } }));

  test('reads the help', async ({ request }) => expect(await read(request, 'help')).toHaveProperty('topics'));
  test('reads a product', async ({ request }) => expect(await read(request, 'products')).toHaveProperty('name'));
});
