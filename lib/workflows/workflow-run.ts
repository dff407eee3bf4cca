import { test, type TestInfo } from '@playwright/test';
import { messageOf, PlainError } from '../errors/messages';
import type { Period } from '../accounts/lifetime';
import type { TestClients } from '../sessions/test-clients';
import { type Declaration, declarationsFor } from './declarations';

/** What the steps of a workflow share, from its first step to its last. A retry gets a new one. */
export class WorkflowRun implements Period {
  ended = false;
  readonly state = {};
  clients?: TestClients;
  /** The numbers of the steps that Playwright has come to, or that have run as prerequisites. */
  readonly reached = new Set<number>();
  /** The title of the prerequisite that is running. */
  replaying?: string;
  private readonly cleanUps: (() => unknown)[] = [];

  readonly defer = (cleanUp: () => unknown): void => void this.cleanUps.push(cleanUp);

  /** Runs those of the earlier steps that have not been reached, each with the whole timeout to itself. */
  async catchUp(earlier: (() => Promise<void> | void)[], testInfo: TestInfo): Promise<void> {
    const missed = [...earlier.entries()].filter(([number]) => !this.reached.has(number));
    if (missed.length === 0) return;
    const { timeout } = testInfo;
    const started = performance.now();
    // Never less than a prerequisite has asked for: test.slow() works only once in a test.
    const restartClock = () => {
      if (timeout > 0)
        testInfo.setTimeout(Math.max(testInfo.timeout, timeout + Math.ceil(performance.now() - started)));
    };

    testInfo.setTimeout(0);
    const declarations = await declarationsFor(testInfo);
    for (const [number, body] of missed) {
      const declaration = declarations.get(number);
      if (!declaration) {
        throw new PlainError(`Step ${number + 1} of this workflow has no test. Write test('title', step(…)) for each.`);
      }
      this.reached.add(number);
      restartClock();
      if (!declaration.isSkipped) await this.replay(declaration, body, testInfo);
    }
    restartClock();
  }

  /** Runs the clean-ups, last in first out and each whatever the others do, and then closes the clients. */
  async end(): Promise<void> {
    const errors: unknown[] = [];
    for (let cleanUp = this.cleanUps.pop(); cleanUp; cleanUp = this.cleanUps.pop()) {
      try {
        await cleanUp();
      } catch (error) {
        errors.push(error);
      }
    }
    this.ended = true;
    await this.clients?.close();
    if (errors.length > 0) throw new AggregateError(errors, `${errors.length} of the workflow's clean-ups failed.`);
  }

  private async replay(declaration: Declaration, body: () => Promise<void> | void, testInfo: TestInfo): Promise<void> {
    const { title, location, mayFail } = declaration;
    const { expectedStatus, annotations, errors } = testInfo;
    const before = { annotations: annotations.length, errors: errors.length };
    const failed = `The prerequisite "${title}" failed, so "${testInfo.title}" did not run.`;
    // Whatever is expected of the selected step, a prerequisite that fails is a failure.
    testInfo.expectedStatus = 'passed';
    this.replaying = title;
    const attempt = async () => {
      try {
        await body();
      } catch (error) {
        // Unless the step has called test.skip() or test.fail(), which speak only for itself.
        if (!mayFail && testInfo.expectedStatus === 'passed') throw error;
      }
    };
    try {
      await test.step(`Prerequisite: ${title}`, attempt, { location });
    } catch (cause) {
      throw new Error(`${failed}\n${messageOf(cause).split('\n', 1)[0]}`, { cause });
    } finally {
      this.replaying = undefined;
    }
    // A soft assertion fails without throwing.
    if (errors.length > before.errors) throw new PlainError(failed);
    const added = annotations.splice(before.annotations);
    annotations.push(...added.filter(({ type }) => !['skip', 'fixme', 'fail'].includes(type)));
    annotations.push({ type: 'prerequisite', description: title });
    testInfo.expectedStatus = expectedStatus;
  }
}
