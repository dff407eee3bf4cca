import { expect, test } from '../../fixtures';

// The bank saves the view on the server, so on a shared account these tests would overwrite each other's choice.
// Here each worker has a user of its own, who is reset and signed in before every test.
for (const view of ['Income', 'Spending', 'Transfers']) {
  test(`the summary remembers the ${view} view`, async ({ page, summaryPage }) => {
    await summaryPage.goto();
    await expect(summaryPage.currentView).toHaveText('All');

    await summaryPage.chooseView(view);
    await expect(summaryPage.currentView).toHaveText(view);

    await page.reload();
    await expect(summaryPage.currentView).toHaveText(view);
  });
}
