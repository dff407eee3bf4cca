import { readFileSync } from 'node:fs';
import { expect, test } from '@playwright/test';
import { api } from '../shop';

const asAna = () => JSON.parse(readFileSync('session.json', 'utf8'));

test('is renamed to Ann', async ({ request }) => {
  await request.put(api('profile'), { ...asAna(), data: { name: 'Ann' } });
  expect(await (await request.get(api('profile'), asAna())).json()).toMatchObject({ name: 'Ann' });
});

test('is renamed to Anna', async ({ request }) => {
  await expect(await request.put(api('profile'), { ...asAna(), data: { name: 'Anna' } })).toBeOK();
});
