import { expect, test, workflow, type Identity } from '../../fixtures';

// The steps share one mailbox, so a step can read the mail that an earlier one caused.
test.describe.serial('a visitor signs up and confirms the address', () => {
  test.use({ signedIn: false });
  const step = workflow<{ me: Identity }>();

  test(
    'registers',
    step(async ({ loginPage, registerPage, newIdentity, state }) => {
      state.me = await newIdentity();
      await registerPage.goto();
      await registerPage.register(state.me);
      await expect(loginPage.notice).toHaveText('Your account is ready. Sign in to use it.');
    }),
  );

  test(
    'follows the mailed link',
    step(async ({ page, loginPage, mailbox, state }) => {
      const mail = await mailbox.waitFor({ to: state.me.email, subject: /confirm/i });
      await page.goto(mail.link(/confirm/));
      await expect(loginPage.notice).toHaveText('Your email address is confirmed.');
    }),
  );

  test(
    'signs in and finds the address confirmed',
    step(async ({ header, loginPage, profilePage, state }) => {
      await loginPage.signIn(state.me);
      await expect(header.signedInAs).toHaveText(`Signed in as ${state.me.username}`);
      await profilePage.goto();
      await expect(profilePage.addressStatus).toHaveText('Your address is confirmed.');
    }),
  );
});
