import { expect, test } from '@playwright/test';
import { read } from '../shop';

test('shows dollars', async ({ request }) => {
  expect(await read(request, 'price')).toMatchObject({ currency: 'USD' });
});
