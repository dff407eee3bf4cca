import { expect } from '@playwright/test';
import { createTest } from 'playwright-lanes';
import { app } from '../support/app';
import { meet } from '../support/site';

const test = createTest(app);
test.use({ otherRoles: ['member'], restoreServer: 'per-test' });

for (const number of [1, 2, 3, 4, 5, 6]) {
  test(`the owner and a member ${number}`, async ({ request, others: [member] }) => {
    await meet(3);
    const names = [request, member.request].map(async (one) => (await one.get('/me')).text());
    expect(await Promise.all(names)).toEqual(['owner', member.user.username]);
  });
}
