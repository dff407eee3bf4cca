import { test, type TestInfo } from '@playwright/test';

const LOOK_MS = 100;
/** Playwright goes from one test of a block to the next at once, or after removing an output folder. */
const LOOKS_BEFORE_END = 10;

/**
 * Something that is the same for all tests of one outermost serial block, and undefined outside any. Playwright
 * annotates them with the block's location object, which differs even between blocks that one loop declares.
 */
export function serialBlockOf(testInfo: TestInfo): object | undefined {
  return testInfo.annotations.find(({ type }) => type === 'serial')?.location;
}

/**
 * Playwright does not say when a block has ended, and may leave its worker idle for the rest of the run. So this
 * calls back once the worker has been out of the block for a second. Returns the function that stops watching.
 */
export function whenOutOf(block: object, ended: () => void): () => void {
  let looks = 0;
  const timer = setInterval(() => {
    looks = currentBlock() === block ? 0 : looks + 1;
    if (looks < LOOKS_BEFORE_END) return;
    clearInterval(timer);
    ended();
  }, LOOK_MS).unref();
  return () => clearInterval(timer);
}

export function currentBlock(): object | undefined {
  try {
    return serialBlockOf(test.info());
  } catch {
    // No test is running.
    return undefined;
  }
}
