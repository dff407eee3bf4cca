// Shows each call of a hook as a named step. The hook's own calls are kept from reporters, since their titles and errors
// hold what it types. They go under a second, hidden step, and `traces/` moves them once the secrets are out.
import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { test, type TestInfo, type Tracing } from '@playwright/test';
import type { User } from '../adapter/app';
import { messageOf, PlainError } from '../errors/messages';
import { currentTest } from '../playwright/lifecycle';
import { confirmStepsAreHidden } from '../playwright/hidden-steps';

export const TITLES = {
  createUser: 'Create',
  signIn: 'Sign in as',
  isSignedIn: 'Check the session of',
  resetUser: 'Reset',
  deleteUser: 'Delete',
};
export const CALLS_OF = 'Calls of: ';
export const FOR_OTHER_TESTS = 'Hooks for other tests';

/** Without a location, Playwright works one out from a stack, which costs more than the step. */
const NOWHERE = { location: { file: import.meta.filename, line: 0, column: 0 } };

const isForOtherTests = new AsyncLocalStorage<true>();
let hiddenStep: AsyncResource | undefined;
/** Each user of a test, with the password that it had at first. */
const usersOfTests = new WeakMap<TestInfo, Map<User, string>>();

/** Call it in a fixture with `box: true`. Playwright hides every step that is started under one of those. */
export async function keepHiddenStep(): Promise<void> {
  await test.step('Hooks', () => void (hiddenStep = new AsyncResource('hidden step')), NOWHERE);
}

export function unreported<Result>(work: () => Result): Result {
  return hiddenStep ? hiddenStep.runInAsyncScope(work) : work();
}

/** Runs the hooks of an earlier or a later test's user. They appear neither in this test's report nor in its trace. */
export function forOtherTests<Result>(work: () => Promise<Result>): Promise<Result> {
  if (!currentTest()) return work();
  return unreported(() => test.step(FOR_OTHER_TESTS, () => isForOtherTests.run(true, work)));
}

/** Playwright traces every context that is opened during a test. This pauses that for those of other tests' hooks. */
export class Untraced {
  private readonly isNeeded = isForOtherTests.getStore();
  private readonly paused: Tracing[] = [];

  async add(...contexts: { tracing: Tracing }[]): Promise<void> {
    for (const { tracing } of this.isNeeded ? contexts : []) {
      // This fails if the test is not traced. Between chunks, requests would still be recorded.
      const [{ status }] = await Promise.allSettled([tracing.startChunk()]);
      if (status === 'rejected') continue;
      this.paused.push(tracing);
      await tracing.stop();
    }
  }

  /** Playwright expects to find a recording when a context closes. */
  async beforeClose(): Promise<void> {
    for (const tracing of this.paused) await tracing.start();
  }
}

export async function asStep<Result>(
  hook: keyof typeof TITLES,
  user: User,
  work: () => Promise<Result>,
): Promise<Result> {
  const testInfo = currentTest();
  if (!testInfo) return work();
  noteUser(user);
  if (hiddenStep) await unreported(confirmStepsAreHidden);
  if (isForOtherTests.getStore()) return work();
  const title = `${TITLES[hook]} ${user.username}`;
  const location = { file: testInfo.file, line: testInfo.line, column: testInfo.column };
  let working: Promise<Result> | undefined;
  const start = () => (working ??= unreported(() => test.step(CALLS_OF + title, () => withShortStack(work), NOWHERE)));
  // With a stack, a report would quote the adapter's source, even for a test that goes on to pass.
  const shown = () => start().catch((error: unknown) => Promise.reject(new PlainError(messageOf(error))));
  // The caller gets the hook's own error, and not the step's.
  await Promise.allSettled([test.step(title, shown, { location })]);
  return start();
}

/**
 * Playwright records a stack for every call of its API, at a cost that grows with the number of functions that await the
 * call. About twenty of the engine's await each hook. V8 stops following them at a promise that has two listeners.
 */
function withShortStack<Result>(work: () => Promise<Result>): Promise<Result> {
  const result = Promise.resolve().then(work);
  void Promise.allSettled([result]);
  return result;
}

/** The user's password is then hidden in the running test's trace. */
export function noteUser(user: User): void {
  const testInfo = currentTest();
  if (!testInfo) return;
  const users = usersOfTests.get(testInfo) ?? new Map<User, string>();
  usersOfTests.set(testInfo, users.set(user, users.get(user) ?? user.password));
}

/** A test may change `user.password`, so each user comes with its first password, and again with its last. */
export function usersOf(testInfo: TestInfo): User[] {
  return [...(usersOfTests.get(testInfo) ?? [])].flatMap(([user, password]) => [{ ...user, password }, user]);
}
