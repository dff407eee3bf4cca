import { expect, test } from '@playwright/test';
import { meet } from '../support/site';

const other = `${process.env.SITE_STATE}.other`;

async function expectOwner(page) {
  await page.goto('/');
  const byToken = () => fetch('/me', { headers: { authorization: localStorage.token } }).then((reply) => reply.text());
  expect([await page.evaluate(byToken), await (await page.request.get('/me')).text()]).toEqual(['owner', 'owner']);
  await expect(page.getByRole('heading')).toHaveText('set up');
}

for (const number of [1, 2, 3]) {
  test.describe(() => {
    if (number > 1) test.use({ storageState: other, contrast: 'more' });
    test(`is the owner ${number}`, async ({ page, browser }) => {
      await meet(Number(process.env.SITE_MEET ?? 1));
      await expectOwner(page);
      await expectOwner(await browser.newPage({ storageState: other }));
    });
  });
}
