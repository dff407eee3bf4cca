import { expect, test } from '@playwright/test';
import { read } from '../shop';

for (const name of ['help', 'products']) {
  test(`reads ${name}`, async ({ request }) => expect(await read(request, name)).toHaveProperty('servedAt'));
}
