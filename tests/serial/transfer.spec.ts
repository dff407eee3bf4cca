import { expect, type Other, test, workflow } from '../../fixtures';

// A workflow keeps `user` and `others` from its first step to its last, with no reset in between.
test.describe.serial('a customer pays another', () => {
  test.use({ signedIn: false, otherRoles: ['customer'] });
  const step = workflow<object, { others: [Other] }>();

  test(
    'signs in',
    step(async ({ header, loginPage, user }) => {
      await loginPage.goto();
      await loginPage.signIn(user);
      await expect(header.signedInAs).toHaveText(`Signed in as ${user.username}`);
    }),
  );

  test(
    'sees the summary',
    step(async ({ summaryPage }) => {
      await expect(summaryPage.balance).toHaveText('$2,500.00');
    }),
  );

  test(
    'sends money',
    step(async ({ summaryPage, transferPage, others: [recipient] }) => {
      await transferPage.goto();
      await transferPage.send({ to: recipient.user.username, dollars: '120.50' });
      await expect(summaryPage.notice).toHaveText('The money is on its way.');
    }),
  );

  test(
    'has that much less',
    step(async ({ summaryPage }) => {
      await summaryPage.goto();
      await expect(summaryPage.balance).toHaveText('$2,379.50');
    }),
  );
});
