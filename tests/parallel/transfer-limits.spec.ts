import { expect, readCases, test as base, withOthers } from '../../fixtures';

// One table feeds both tests: its `test` column says which rows are whose.
const table = 'tests/data/transfer-limits.csv';
const accepted = await readCases(table, { test: 'within the limits', columns: { dollars: 'number' } });
const refused = await readCases(table, { test: 'outside the limits', columns: { dollars: 'number', error: 'text' } });

const test = withOthers(base, ['customer']);

for (const { title, where, dollars } of accepted) {
  test(`a customer can send ${title}`, async ({ summaryPage, transferPage, others: [recipient] }) => {
    // A failure is reported under the step's name, which is the file and the line.
    await test.step(where, async () => {
      await transferPage.goto();
      await transferPage.send({ to: recipient.user.username, dollars: dollars.toFixed(2) });
      await expect(summaryPage.transactions.first()).toContainText(`Transfer to ${recipient.user.username}`);
    });
  });
}

for (const { title, where, dollars, error } of refused) {
  test(`a customer is stopped from sending ${title}`, async ({ page, transferPage, others: [recipient] }) => {
    await test.step(where, async () => {
      await transferPage.goto();
      await transferPage.send({ to: recipient.user.username, dollars: dollars.toFixed(2) });
      await expect(page.getByRole('alert')).toHaveText(error);
    });
  });
}
