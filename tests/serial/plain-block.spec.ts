import { expect, test } from '../../fixtures';

// A serial block without workflow(). Each test has a new page, but in tests/serial the account is reset only
// between blocks. The second test needs the first, so run the block whole.
test.describe.serial('a saved view', () => {
  test('is chosen on one visit', async ({ summaryPage }) => {
    await summaryPage.goto();
    await summaryPage.chooseView('Income');
    await expect(summaryPage.currentView).toHaveText('Income');
  });

  test('filters the summary on the next', async ({ summaryPage }) => {
    await summaryPage.goto();
    await expect(summaryPage.transactions).toHaveText([/Interest/, /Salary/]);
  });
});
