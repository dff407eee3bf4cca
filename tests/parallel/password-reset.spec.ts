import { expect, test } from '../../fixtures';

// The password changes, so the test has a user of its own. It starts signed out.
test.use({ freshUser: true, signedIn: false });

test('a customer resets a forgotten password', async ({ header, loginPage, passwordResetPage, mailbox, user }) => {
  const changed = { username: user.username, password: `new-${user.password}` };
  await passwordResetPage.goto();
  await passwordResetPage.askForCode(user.email);

  // Only mail to this user that came during this test can match.
  const mail = await mailbox.waitFor({ subject: 'Reset your password' });
  await passwordResetPage.setPassword({ ...changed, code: mail.code() });

  await expect(loginPage.notice).toHaveText('Your password is changed. Sign in with the new one.');
  await loginPage.signIn(changed);
  await expect(header.signedInAs).toHaveText(`Signed in as ${user.username}`);
});
