import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import type {
  FullConfig,
  Reporter,
  Suite,
  TestCase,
  TestError,
  TestResult,
  TestRun,
  TestStep,
} from '@playwright/test/reporter';
import { readWords } from '../plan';
import { groupBy, type SuiteTest, unique } from '../suite';
import { Conductor } from './conductor';
import { type Job, jobFiles, type RunReport } from './job';
import { outcomeOf } from './outcome';
import { listTests, select, type Step } from './selection';

/**
 * Carries out a plan: the one in the command's folder, or else the words after `--`. It chooses tests by id, because
 * `--test-list` and `--grep` cannot name every title exactly.
 */
export default class PlanReporter implements Reporter {
  private readonly files = process.env.LANES_SCAN_FOLDER ? jobFiles(process.env.LANES_SCAN_FOLDER) : undefined;
  private readonly job = this.files && (JSON.parse(readFileSync(this.files.job, 'utf8')) as Job);
  private readonly begun: TestCase[] = [];
  private readonly errors: string[] = [];
  private tests = new Map<TestCase, SuiteTest>();
  private steps: Step[] = [];
  private leastHoldMs = 0;
  private conductor?: Conductor;
  private ended = 0;

  // eslint-disable-next-line @typescript-eslint/require-await -- Playwright's signature wants a promise.
  async preprocess({ config, suite, testRun }: { config: FullConfig; suite: Suite; testRun: TestRun }) {
    this.tests = listTests(config, suite, testRun);
    const plan = this.job?.plan ?? readWords(config.argv.slice(config.argv.indexOf('--') + 1));
    const isShuffled = config.argv.some((word) => word.startsWith('--shuffle'));
    this.steps = select(plan, this.tests, testRun, isShuffled);
    if (typeof plan === 'object') this.leastHoldMs = plan.leastHoldMs ?? 0;
  }

  onBegin(config: FullConfig) {
    const { files, job } = this;
    // The command's process is not this one's parent any more if it has been killed.
    const shouldStop = () => files !== undefined && (existsSync(files.stop) || process.ppid !== job?.commandPid);
    const options = { leastHoldMs: this.leastHoldMs, hasOneWorker: config.workers === 1, shouldStop };
    this.conductor = new Conductor(this.steps, options);
  }

  onTestBegin(test: TestCase, result: TestResult) {
    if (result.retry === 0) this.begun.push(test);
    this.conductor?.noteBegin(test);
  }

  onStepBegin(test: TestCase) {
    this.conductor?.noteProgress(test);
  }

  onStepEnd(test: TestCase, result: TestResult, step: TestStep) {
    if (step.category === 'hook' && step === result.steps[0]) this.conductor?.noteBodyStart(test);
  }

  onStdErr(text: string | Buffer, test?: TestCase) {
    if (test && /\[lanes\] .* is waiting for /.test(String(text))) this.conductor?.noteWaitingForLease(test);
  }

  onTestEnd(test: TestCase, result: TestResult) {
    this.conductor?.noteEnd(test);
    if (!this.tests.has(test)) {
      const hasFailed = !test.ok() && result.retry === test.retries && result.status !== 'interrupted';
      if (hasFailed) this.errors.push(`This test of a set-up project failed: ${test.titlePath().slice(1).join(' › ')}`);
    } else if (this.files && result.retry === 0) {
      const { length } = this.steps.flatMap(({ tests }) => tests);
      writeFileSync(this.files.progress, `${++this.ended} of ${length} tests done`);
    }
  }

  /** Only the first line. The rest quotes source code or calls, which may hold a password. */
  onError({ message = 'Playwright reported an error.', location }: TestError) {
    this.errors.push(message.split('\n')[0] + (location ? ` (${location.file}:${location.line})` : ''));
  }

  onEnd() {
    const { conductor, files } = this;
    const begun = this.begun.flatMap((test) => {
      const known = this.tests.get(test);
      return known && conductor ? { known, outcome: outcomeOf(test, known.id, conductor) } : [];
    });
    for (const group of groupBy(begun, ({ known }) => known.group)) {
      const locks = unique(group.flatMap(({ known, outcome }) => [...known.locks, ...outcome.locks]));
      for (const { known } of group) known.locks = locks;
    }
    const report: RunReport = {
      tests: begun.map(({ known }) => known),
      outcomes: begun.map(({ outcome }) => outcome),
      errors: this.errors,
    };
    conductor?.close();
    if (files) writeFileSync(files.report, JSON.stringify(report));
  }

  printsToStdio() {
    return false;
  }
}
