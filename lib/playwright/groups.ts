// Playwright does not tell a worker which group a test is in, or when a group has ended. Annotations show both.
import { test, type TestInfo } from '@playwright/test';

const LOOK_MS = 100;
/** Playwright goes from one test of a group to the next at once, or after removing an output folder. */
const LOOKS_BEFORE_END = 10;

/**
 * Something that is the same for all tests of one outermost serial block, and undefined outside any. Playwright
 * annotates them with the block's location object, which differs even between blocks that one loop declares.
 */
export function serialBlockOf(testInfo: TestInfo | undefined): object | undefined {
  return testInfo?.annotations.find(({ type }) => type === 'serial')?.location;
}

/** Call it in a `beforeAll` hook. Playwright gives what that annotates to every test of its group in this worker. */
export function markHookGroup(testInfo: TestInfo): (other: TestInfo | undefined) => boolean {
  const mark = { type: 'beforeAll', description: 'the group keeps the accounts that this hook used' };
  testInfo.annotations.push(mark);
  return (other) => Boolean(other?.annotations.includes(mark));
}

/**
 * Playwright may leave a worker idle for the rest of the run. So this calls back once the worker has been out of the
 * group for a second. Returns the function that stops watching.
 */
export function whenOutOf(includes: (testInfo: TestInfo | undefined) => boolean, ended: () => void): () => void {
  let looks = 0;
  const timer = setInterval(() => {
    looks = includes(currentTest()) ? 0 : looks + 1;
    if (looks < LOOKS_BEFORE_END) return;
    clearInterval(timer);
    ended();
  }, LOOK_MS).unref();
  return () => clearInterval(timer);
}

export function currentTest(): TestInfo | undefined {
  try {
    return test.info();
  } catch {
    // No test is running.
    return undefined;
  }
}
