import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import type * as Playwright from '@playwright/test/reporter';
import type { TestCase, TestResult, TestStep } from '@playwright/test/reporter';
import { findJob } from '../../../playwright/job';
import { readWords } from '../plan';
import { groupBy, type SuiteTest, unique } from '../suite';
import { Conductor, type Pace } from './conductor';
import { type Experiment, isCommandKilled, jobFiles, outliveCommand, type RunReport, type ScanJob } from './job';
import { firstLineOf, outcomeOf, resultOf } from './outcome';
import { listTests, select, type Step, withoutSetUp } from './selection';

/**
 * Carries out a plan: the one in the command's folder, or else the words after `--`. It chooses tests by id, because
 * `--test-list` and `--grep` cannot name every title exactly.
 */
export default class PlanReporter implements Playwright.Reporter {
  /** A command that the scan has printed for the user to paste has no job. */
  private readonly job = findJob<ScanJob>('scan');
  private readonly files = this.job && jobFiles(this.job.folder);
  private readonly experiment = this.files && (JSON.parse(readFileSync(this.files.experiment, 'utf8')) as Experiment);
  private readonly begun: TestCase[] = [];
  private readonly errors: string[] = [];
  private readonly failed: string[] = [];
  private tests = new Map<TestCase, SuiteTest>();
  private planned = new Set<TestCase>();
  private declaredSkipped: TestCase[] = [];
  private steps: Step[] = [];
  private pace: Pace = { leastHoldMs: 0, starts: new Map() };
  private conductor?: Conductor;
  private ended = 0;

  constructor() {
    if (this.files) writeFileSync(this.files.pid, String(process.pid));
  }

  // eslint-disable-next-line @typescript-eslint/require-await -- Playwright's signature wants a promise.
  async preprocess({ config, suite, testRun }: Parameters<Required<Playwright.Reporter>['preprocess']>[0]) {
    const experiment = this.experiment ?? { plan: readWords(config.argv.slice(config.argv.indexOf('--') + 1)) };
    const isShuffled = config.argv.some((word) => word.startsWith('--shuffle'));
    this.tests = listTests(config, suite, testRun);
    this.declaredSkipped = suite.allTests().filter(({ expectedStatus }) => expectedStatus === 'skipped');
    this.steps = select(experiment.plan, withoutSetUp(this.tests, config, suite, experiment), testRun, isShuffled);
    this.planned = new Set(this.steps.flatMap(({ tests }) => tests));
    const { leastHoldMs = 0, starts = [] } = typeof experiment.plan === 'object' ? experiment.plan : {};
    const casesOf = (id: string) => [...this.planned].filter((test) => this.tests.get(test)?.id === id);
    const delays = starts.flatMap(({ test, ms }) => casesOf(test).map((one) => [one, ms] as const));
    this.pace = { leastHoldMs, starts: new Map(delays) };
    if (this.files) outliveCommand([config.configFile]);
  }

  onBegin(config: Playwright.FullConfig) {
    const shouldStop = () => this.files !== undefined && (existsSync(this.files.stop) || isCommandKilled());
    this.conductor = new Conductor(this.steps, { ...this.pace, hasOneWorker: config.workers === 1, shouldStop });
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
    if (!this.files || !this.planned.has(test) || result.retry > 0) return;
    if (resultOf(test, result) === 'failed') this.failed.push(this.tests.get(test)?.id ?? '');
    writeFileSync(
      this.files.progress,
      [`${++this.ended} of ${this.planned.size} tests done`, ...this.failed].join('\n'),
    );
  }

  onError({ message, location }: Playwright.TestError) {
    this.errors.push(firstLineOf(message) + (location ? ` (${location.file}:${location.line})` : ''));
  }

  onEnd() {
    const { conductor, files, tests, planned } = this;
    const begun = this.begun.flatMap((one) => {
      const test = tests.get(one);
      if (!test || !conductor) return [];
      const outcome = outcomeOf(one, test.id, this.declaredSkipped.includes(one), conductor);
      return { test, outcome, isOwn: planned.has(one) };
    });
    for (const group of groupBy(begun, ({ test }) => test.group)) {
      const locks = unique(group.flatMap(({ test, outcome }) => [...test.locks, ...outcome.locks]));
      for (const { test } of group) test.locks = locks;
    }
    const own = begun.filter(({ isOwn }) => isOwn);
    const report: RunReport = {
      tests: own.map(({ test }) => test),
      outcomes: own.map(({ outcome }) => outcome),
      notBegun: [...planned].flatMap((test) => (this.begun.includes(test) ? [] : (tests.get(test) ?? []))),
      setUp: begun.filter(({ isOwn }) => !isOwn),
      errors: this.errors,
    };
    conductor?.close();
    if (files) writeFileSync(files.report, JSON.stringify(report));
  }

  printsToStdio() {
    return false;
  }
}
