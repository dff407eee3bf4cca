import { expect, test as base } from '@playwright/test';
import { earlyId } from '../support/early';
import { API_PORT, call, meet, note, SITE_ID } from '../support/site';

const test = base.extend({
  idAtStart: [async ({}, use) => use(await call('/id')), { scope: 'worker', auto: true }],
});

for (const number of [1, 2, 3]) {
  test(`renames ${number}`, async ({ request, idAtStart }) => {
    expect(await call('/name')).toBe('seeded');
    await call('/name', { name: `name ${number}` });
    await meet(Number(process.env.SITE_MEET ?? 1));
    expect(await (await request.get('/name')).text()).toBe(`name ${number}`);
    const api = await (await fetch(`http://127.0.0.1:${API_PORT}`)).text();
    expect([idAtStart, api, earlyId, process.env.SITE_PATH.slice(1)]).toEqual(Array(4).fill(SITE_ID));
  });
}

test('waits', () => (note('waiting'), new Promise(() => {})));

test.describe('trouble', () => {
  test.describe.configure({ mode: 'default' });
  test('says something', () => call('/say', { text: 'Before the failure' }));
  test('fails', async () => {
    await call('/name', { name: 'kept' });
    await call('/say', { text: 'During the failure' });
    await fetch('http://127.0.0.1:2').catch((error) => Promise.reject(error.cause));
  });
  test('ends the server', () => expect(call('/exit')).rejects.toThrow());
  test('has it back', async () => expect(await call('/name')).toBe('kept'));
});
