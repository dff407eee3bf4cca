import type { Reporter, TestCase, TestError, TestResult } from '@playwright/test/reporter';
import { outliveReader } from '../../errors/closed-output';

/** Passes on messages and errors, and does not mention that the command is a test. */
export default class OpenReporter implements Reporter {
  constructor() {
    outliveReader();
  }

  onStdOut(text: string | Buffer) {
    process.stdout.write(text);
  }

  onStdErr(text: string | Buffer) {
    process.stderr.write(text);
  }

  onError({ message, value }: TestError) {
    console.error(message ?? value);
  }

  onTestEnd(_: TestCase, { status, errors }: TestResult) {
    if (status !== 'interrupted') for (const error of errors) this.onError(error);
  }
}
