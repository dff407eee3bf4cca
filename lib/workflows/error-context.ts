import type { TestInfo, TestInfoError } from '@playwright/test';

/**
 * Playwright attaches a failed test's error context when the test's fixtures end, and again when those of any `afterAll`
 * hook do. A workflow needs such a hook, so the errors are out of sight for that moment.
 */
export class SingleErrorContext {
  private hidden?: TestInfoError[];

  /** Wrap the `use` of a fixture that ends after Playwright's own, as one of its options does. */
  async restoringAfter(testInfo: TestInfo, use: () => Promise<void>): Promise<void> {
    this.hidden = [];
    await use();
    testInfo.errors.unshift(...this.hidden);
    this.hidden = undefined;
  }

  /** Call it as the hook's last fixture ends. It does nothing unless the errors are sure to be restored. */
  hide({ attachments, errors }: TestInfo): void {
    if (attachments.some(({ name }) => name === 'error-context')) this.hidden?.push(...errors.splice(0));
  }
}
