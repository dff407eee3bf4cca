import { expect, test as base, withOthers } from '../../fixtures';
import { SummaryPage } from '../../pages/summary-page';

// One further user for each entry, as clean and as private as `user`.
const test = withOthers(base, ['customer']);

test('both customers see a transfer', async ({ summaryPage, transferPage, user, others: [recipient] }) => {
  await transferPage.goto();
  await transferPage.send({ to: recipient.user.username, dollars: '19.99' });
  await expect(summaryPage.transactions.first()).toContainText(`Transfer to ${recipient.user.username}`);
  await expect(summaryPage.balance).toHaveText('$2,480.01');

  const theirSummary = new SummaryPage(await recipient.newPage());
  await theirSummary.goto();
  await expect(theirSummary.transactions.first()).toContainText(`Transfer from ${user.username}`);
  await expect(theirSummary.balance).toHaveText('$2,519.99');
});
