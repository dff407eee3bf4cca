import type { TestInfo } from '@playwright/test';

/** A wait that ends sooner leaves the test's timeout alone. */
const PATIENCE_MS = 100;

/** Gives the running test, hook or fixture as much more time as the work takes. */
export async function offTheClock<Result>(testInfo: TestInfo, work: () => Promise<Result>): Promise<Result> {
  const [{ timeout }, start] = [testInfo, performance.now()];
  let isPaused = false;
  const timer = setTimeout(
    () => {
      isPaused = true;
      testInfo.setTimeout(0);
    },
    Math.min(PATIENCE_MS, timeout / 2),
  );
  try {
    return await work();
  } finally {
    clearTimeout(timer);
    if (isPaused) testInfo.setTimeout(timeout && timeout + Math.ceil(performance.now() - start));
  }
}
