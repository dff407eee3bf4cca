import { expect, test } from '../../fixtures';

// The page's clock moves only when the test says so, which makes a slow machine type as fast as any other.
test('the search waits for a pause of 300 ms in the typing', async ({ page, transactionsPage }) => {
  const searches: string[] = [];
  await page.route('/api/transactions?*', (route) => {
    searches.push(new URL(route.request().url()).search);
    return route.continue();
  });
  await page.clock.install({ time: '2030-01-01T09:00' });
  await transactionsPage.goto();
  await page.clock.pauseAt('2030-01-01T10:00');

  await transactionsPage.search.pressSequentially('cof');
  await page.clock.runFor(299);
  await transactionsPage.search.pressSequentially('fee');
  await page.clock.runFor(300);

  await expect(transactionsPage.results).toHaveText([/Coffee shop/, /Coffee beans/]);
  expect(searches).toEqual(['?q=coffee']);
});
