import { expect, test } from 'playwright/test';

test('opens the shop', async ({ request }) => {
  await expect(await request.get('/shop')).toBeOK();
});

test('downloads 200 MB', async ({ request }) => {
  test.skip(Boolean(process.env.WITH_SET_UP));
  expect((await (await request.get('/export')).body()).length).toBe(200e6);
});

test('cancels an endless stream', async ({ baseURL }) => {
  const reader = (await fetch(`${baseURL}/endless`)).body.getReader();
  expect((await reader.read()).done).toBe(false);
  await reader.cancel();
});
