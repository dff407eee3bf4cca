import { setTimeout } from 'node:timers/promises';
import { expect, test } from '@playwright/test';
import { api, read } from '../shop';

test.beforeEach(({ request }) => request.post(api('db/restore')));

for (const name of ['teapot', 'mug', 'tray']) {
  test(`has only a ${name}`, async ({ request }) => {
    await request.post(api('items'), { data: { name } });
    // On several workers, it goes on once another test has been at the data.
    const isAlone = test.info().config.workers === 1;
    const items = async () => (await read(request, 'state')).items;
    for (let tries = 0; !isAlone && tries < 100 && (await items()).join() === `kettle,${name}`; tries++)
      await setTimeout(50);
    expect(await items()).toEqual(['kettle', name]);
  });
}
