import { test } from '@playwright/test';

/** Takes the reason why a program could not be installed, if there is one. The test is then skipped, or fails in CI. */
export function skipIfMissing(reason: string | undefined): void {
  if (reason && process.env.CI) throw new Error(`CI must run this test. ${reason}`);
  test.skip(reason !== undefined, reason);
}
