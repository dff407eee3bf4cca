import { expect, type Step } from '../../fixtures';

// Not a spec: steps for any workflow whose state has a `name`.
export type ProfileState = { name: string };

export const rename: Step<ProfileState> = async ({ profilePage, state, user }) => {
  state.name = `Renamed ${user.username}`;
  await profilePage.goto();
  await profilePage.rename(state.name);
  await expect(profilePage.notice).toHaveText('Profile saved.');
};

export const readName: Step<ProfileState> = async ({ profilePage, state }) => {
  await profilePage.goto();
  await expect(profilePage.name).toHaveValue(state.name);
};
