import { expect, test } from '@playwright/test';
import { api, read } from '../shop';

test('shows dollars', async ({ request }) => {
  expect(await read(request, 'price')).toMatchObject({ currency: 'USD' });
  expect(process.env.MOST_STARTS && test.info().config.workers > 1).toBeFalsy();
});

test('switches the currency', async ({ request }) => {
  await expect(await request.put(api('settings'), { data: { currency: 'EUR' } })).toBeOK();
  await request.put(api('settings'), { data: { currency: 'USD' } });
});

test('lists products', async ({ request }) => expect(await read(request, 'products')).toHaveProperty('servedAt'));
