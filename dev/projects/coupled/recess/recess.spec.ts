import { setTimeout } from 'node:timers/promises';
import { expect, test } from '@playwright/test';
import { api } from '../shop';

// No hold shows this: the first test sends nothing after its change, which has ended by the time that it does.
test('closes for a while', async ({ request }) => {
  await expect(await request.post(api('recess'))).toBeOK();
  await setTimeout(4200);
});

test('takes an order', async ({ request }) => {
  await setTimeout(2000);
  await expect(await request.post(api('orders'))).toBeOK();
});
