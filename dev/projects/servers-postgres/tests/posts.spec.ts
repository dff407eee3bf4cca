import { expect } from '@playwright/test';
import { createTest } from 'playwright-lanes';

const test = createTest();
test.describe.configure({ mode: 'parallel' });
test.use({ restoreServer: 'per-test' });

for (const number of [1, 2, 3, 4, 5]) {
  test(`adds the second post ${number}`, async ({ request }) => {
    expect(await (await request.post('/')).text()).toBe('2');
  });
}
