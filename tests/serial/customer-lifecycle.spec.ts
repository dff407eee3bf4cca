import { expect, test, workflow, type Identity } from '../../fixtures';

// The steps share one page and `state`. Run any of them alone, and the earlier ones run first.
test.describe.serial('a customer from sign-up to closing', () => {
  test.use({ signedIn: false });
  const step = workflow<{ me: Identity }>();

  test(
    'registers',
    step(async ({ loginPage, registerPage, newIdentity, state }) => {
      // If a step fails before the account is closed, it is deleted all the same.
      state.me = await newIdentity();
      await registerPage.goto();
      await registerPage.register(state.me);
      await expect(loginPage.notice).toHaveText('Your account is ready. Sign in to use it.');
    }),
  );

  test(
    'signs in',
    step(async ({ header, loginPage, state }) => {
      await loginPage.signIn(state.me);
      await expect(header.signedInAs).toHaveText(`Signed in as ${state.me.username}`);
    }),
  );

  test(
    'updates the profile',
    step(async ({ profilePage }) => {
      await profilePage.goto();
      await profilePage.rename('New Name');
      await expect(profilePage.notice).toHaveText('Profile saved.');
    }),
  );

  test(
    'reads it back',
    step(async ({ profilePage }) => {
      await profilePage.goto();
      await expect(profilePage.name).toHaveValue('New Name');
    }),
  );

  test(
    'closes the account',
    step(async ({ loginPage, profilePage, state }) => {
      await profilePage.closeAccount();
      await expect(loginPage.notice).toHaveText('Your account is closed.');
      await loginPage.signIn(state.me);
      await expect(loginPage.error).toHaveText('Wrong username or password.');
    }),
  );
});
