import { test, type TestInfo } from '@playwright/test';
import type { Period } from '../accounts/lifetime';
import { isInspecting } from '../browser/debugger';
import { passOver } from '../errors/debug-log';
import { messageOf, PlainError } from '../errors/messages';
import { within } from '../errors/time-limit';
import { offTheClock } from '../playwright/off-the-clock';
import type { TestClients } from '../sessions/test-clients';
import { type Declaration, declarationsFor } from './declarations';
import { changedOptions, refuseChangedOptions, refuseReplay, refuseSplit } from './refusals';

/** An earlier step, and the fixtures that it names. */
type Prerequisite = { run: () => Promise<void> | void; fixtures: string[] };

/** What the steps of a workflow share, from its first step to its last. A retry gets a new one. */
export class WorkflowRun implements Period {
  readonly kind = 'workflow';
  ended = false;
  readonly state = {};
  clients?: TestClients;
  /** The numbers of the steps that Playwright has come to, or that have run as prerequisites. */
  readonly reached = new Set<number>();
  /** The title of the prerequisite that is running. */
  replaying?: string;
  private readonly cleanUps: { run: () => unknown; step: string }[] = [];
  private readonly firstUses = new Map<string, { step: number; options: object }>();

  readonly defer = (run: () => unknown): void => {
    this.cleanUps.push({ run, step: this.replaying ?? test.info().title });
  };

  /** The open page and `request` of `person` keep the options of the step that first had them. */
  async checkOptions(person: string, step: number, options: object, testInfo: TestInfo): Promise<void> {
    const first = this.firstUses.get(person) ?? { step, options };
    this.firstUses.set(person, first);
    const names = changedOptions(first.options, options);
    if (names.length === 0) return;
    const declarations = await offTheClock(testInfo, () => declarationsFor(testInfo));
    refuseChangedOptions(declared(declarations, first.step), declared(declarations, step), names);
  }

  /** Runs those of the earlier steps that have not been reached, each with the whole timeout to itself. */
  async catchUp(earlier: Prerequisite[], testInfo: TestInfo): Promise<void> {
    const missed = [...earlier.entries()].filter(([number]) => !this.reached.has(number));
    if (missed.length === 0) return;
    const declarations = await offTheClock(testInfo, () => declarationsFor(testInfo));
    refuseSplit([...declarations.values()]);
    for (const [number, { fixtures }] of missed) {
      const declaration = declared(declarations, number);
      if (!declaration.isSkipped) refuseReplay(declaration, declared(declarations, earlier.length), fixtures);
    }

    const { timeout } = testInfo;
    const started = performance.now();
    // Never less than a prerequisite has asked for: test.slow() works only once in a test.
    const restartClock = () => {
      if (timeout > 0)
        testInfo.setTimeout(Math.max(testInfo.timeout, timeout + Math.ceil(performance.now() - started)));
    };

    for (const [number, { run }] of missed) {
      const declaration = declared(declarations, number);
      this.reached.add(number);
      restartClock();
      if (!declaration.isSkipped) await this.replay(declaration, run, testInfo);
    }
    restartClock();
  }

  /** Runs the clean-ups, last in first out and each with a time limit of its own, and then closes the clients. */
  async end(testInfo: TestInfo): Promise<void> {
    const errors: unknown[] = [];
    const limitMs = isInspecting() ? 0 : testInfo.timeout;
    await offTheClock(testInfo, async () => {
      for (let next = this.cleanUps.pop(); next; next = this.cleanUps.pop()) {
        const late = `A function that "${next.step}" passed to defer() did not finish in ${limitMs / 1000} s.`;
        await within(limitMs, Promise.resolve().then(next.run), late).catch((error) => errors.push(error));
      }
    });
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
        passOver('running a prerequisite that may fail or skip itself', error);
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

function declared(declarations: Map<number, Declaration>, number: number): Declaration {
  const declaration = declarations.get(number);
  if (declaration) return declaration;
  throw new PlainError(`Step ${number + 1} of this workflow has no test. Write test('title', step(…)) for each.`);
}
