import { expect, test } from '@playwright/test';
import { setTimeout } from 'node:timers/promises';
import { api, read } from '../shop';

test('saves a list twice', async ({ request }) => {
  await setTimeout(1500);
  await request.put(api('list'), { data: { items: ['milk'] } });
  await request.put(api('list'), { data: { items: ['milk', 'eggs'] } });
  expect(await read(request, 'list')).toMatchObject({ items: ['milk', 'eggs'] });
});

test('saves a list once', async ({ request }) => {
  await expect(await request.put(api('list'), { data: { items: ['tea'] } })).toBeOK();
});
