// Shows each call of a hook as a named step. The hook's own calls are kept from reporters, since their titles and errors
// hold what it types. They go under a second, hidden step, and `traces/` moves them once the secrets are out.
import { AsyncResource } from 'node:async_hooks';
import { test, type TestInfo } from '@playwright/test';
import type { User } from '../adapter/app';
import { currentTest } from '../playwright/groups';

export const TITLES = {
  createUser: 'Create',
  signIn: 'Sign in as',
  isSignedIn: 'Check the session of',
  resetUser: 'Reset',
  deleteUser: 'Delete',
};
export const CALLS_OF = 'Calls of: ';

let hiddenStep: AsyncResource | undefined;
const usersInSteps = new WeakMap<TestInfo, Set<User>>();

/** Call it in a fixture with `box: true`. Playwright hides every step that is started under one of those. */
export async function keepHiddenStep(): Promise<void> {
  await test.step('Hooks', () => void (hiddenStep = new AsyncResource('hidden step')));
}

export function unreported<Result>(work: () => Result): Result {
  return hiddenStep ? hiddenStep.runInAsyncScope(work) : work();
}

export function asStep<Result>(hook: keyof typeof TITLES, user: User, work: () => Promise<Result>): Promise<Result> {
  const testInfo = currentTest();
  if (!testInfo) return work();
  usersInSteps.set(testInfo, (usersInSteps.get(testInfo) ?? new Set<User>()).add(user));
  const title = `${TITLES[hook]} ${user.username}`;
  const location = { file: testInfo.file, line: testInfo.line, column: testInfo.column };
  return test.step(title, () => unreported(() => test.step(CALLS_OF + title, work)), { location });
}

/** The users that hooks were called for during this test. */
export function usersOfHooks(testInfo: TestInfo): User[] {
  return [...(usersInSteps.get(testInfo) ?? [])];
}
