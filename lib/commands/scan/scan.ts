import { messageOf, PlainError } from '../../errors/messages';
import { count } from '../../errors/wording';
import type { ScanOptions } from './options';
import { estimate } from './estimate';
import { findSuspects } from './evidence/points';
import { Recording } from './evidence/recording';
import { firstAnswer, resetIn } from './first-answer';
import { Investigation } from './investigation';
import { checkSetUp, Lab } from './lab';
import { replay, scanOrders } from './orders';
import { Progress } from './progress';
import { Result } from './result';
import type { Run, Runner } from './runs/runner';
import { Screening } from './screening';
import { Suite, type SuiteTest } from './suite';
import { duration, nameOf } from './wording';

/** In one-worker runs: how long a scan holds tests at less likely points, and how long it replays failures. */
const SEARCH_LENGTH = 3;
const LEAST_SEARCH_MS = 5 * 60_000;
/** A shorter wait is not worth half an answer. */
const LEAST_WAIT_MS = 5000;

/** One scan, from the first run to the result. */
export class Scan {
  private readonly progress;
  private readonly started = Date.now();
  private only?: string[];

  constructor(
    private readonly runner: Runner,
    private readonly options: ScanOptions,
    private readonly poolSize: () => number,
  ) {
    this.progress = new Progress(runner);
  }

  /** Returns the exit code. */
  async run(): Promise<number> {
    const { runner, options } = this;
    const { addresses, isPerWorker } = await runner.startServers();
    const target = isPerWorker ? 'a server for each worker' : addresses.join(' and ');
    console.log(`Scanning ${target || 'the URLs in the specs, as the config has no baseURL'}`);
    console.log('It runs the suite many times. A first answer comes after two runs, with an estimate for the rest.\n');
    // Playwright does not filter the projects that others depend on.
    const listTests = () => runner.run('list', { workers: 1 });
    if (options.files.length > 0) this.only = (await listTests()).tests.map(({ id }) => id);
    const baseline = await this.show('on one worker', [], () => runner.run('all', { workers: 1, only: this.only }));
    const investigation = this.investigationOf(baseline, isPerWorker);
    const result = new Result(investigation, baseline, options, this.started);
    try {
      await this.search(investigation, result);
      if (options.fix && result.stopReason === undefined)
        await result.fix(listTests, () => this.inParallel(investigation.lab));
    } catch (error) {
      result.stopReason = messageOf(error);
    }
    if (result.stopReason === undefined) await runner.reset().catch((error) => (result.stopReason = messageOf(error)));
    return result.print();
  }

  private investigationOf(baseline: Run, isPerWorker: boolean): Investigation {
    const { workers, reset } = this.options;
    const lab = new Lab(new Suite(baseline.tests, 'group'), this.runner, { workers, isPerWorker, around: this.show });
    lab.remember(checkSetUp(baseline), 'on one worker');
    if (!baseline.outcomes.some(({ status }) => status === 'passed')) {
      const advice = 'No test passed on one worker. Check that the application is running, with "npx playwright test".';
      throw new PlainError([advice, ...lab.failures.slice(0, 1).map(({ outcome }) => outcome.error)].join('\n  '));
    }
    if (new Set(baseline.tests.map(({ id }) => id)).size < baseline.tests.length) {
      throw new PlainError('Two projects have the same name, so their tests cannot be told apart. Rename one of them.');
    }
    const investigation = new Investigation(lab, reset !== undefined || isPerWorker);
    investigation.recording = new Recording(baseline.outcomes);
    investigation.judge.onConfirmed = ({ kind, test, others }) =>
      console.log([`Confirmed, ${kind}: ${nameOf(test)}`, ...others.map(nameOf)].join('\n  with '));
    return investigation;
  }

  private async search(investigation: Investigation, result: Result): Promise<void> {
    const { lab, judge } = investigation;
    const { isThorough } = this.options;
    const [baseline] = result.wholeRuns;
    const parallel = await this.answerFirst(investigation, baseline);
    result.wholeRuns.push(parallel);
    const failed = lab.suite.tests.filter((test) => lab.failedIn(parallel, test) && !lab.failedIn(baseline, test));
    result.isCutShort = !isThorough && failed.length > 0 && resetIn(investigation) !== undefined;
    if (result.isCutShort) return;

    const shares = isThorough ? [0.5, 0.15, 0.85] : [0.5];
    const suspects = () => (lab.options.isPerWorker ? [] : findSuspects(lab.suite, investigation.recording, shares));
    const searchMs = isThorough ? Infinity : Math.max(SEARCH_LENGTH * baseline.ms, LEAST_SEARCH_MS);
    console.log(estimate(investigation, result.wholeRuns, suspects(), searchMs));
    await scanOrders(investigation, baseline, parallel);

    const tells = (test: SuiteTest) => lab.outcomesOf(test.id, 'passed').length > 0 && !judge.isUnreliable(test);
    const probes = lab.suite.pieces.filter((piece) => lab.suite.testsOf(piece).some(tells));
    const limits = { isThorough, deadline: Date.now() + searchMs, poolSize: this.poolSize() };
    result.screening = new Screening(investigation, { probes, ...limits });
    await result.screening.screen(suspects());

    const deadline = Date.now() + searchMs;
    for (const test of failed) if (Date.now() < deadline) await replay(investigation, test, parallel, baseline);
    // Some have failed only in experiments on others.
    for (const test of lab.suite.tests.filter(({ id }) => lab.outcomesOf(id, 'failed').length > 0)) {
      if (Date.now() < deadline && judge.findingsOf(test).length === 0) await judge.giveUp(test);
    }
  }

  /** Failures can make the parallel run the longer one. The answer then comes once before its end. */
  private async answerFirst(investigation: Investigation, baseline: Run): Promise<Run> {
    let said = '';
    const answer = (failed: string[], isOver: boolean) => {
      const text = firstAnswer(investigation, failed, isOver);
      if (text !== said.replace(' so far', '')) console.log((said = text));
    };
    const waitMs = Math.max(this.started + 2 * baseline.ms - Date.now(), LEAST_WAIT_MS);
    const timer = setTimeout(() => answer(this.runner.progress.failed, false), waitMs);
    const run = checkSetUp(await this.inParallel(investigation.lab).finally(() => clearTimeout(timer)));
    const failed = run.outcomes.flatMap(({ test, status }) => (status === 'failed' ? test : []));
    answer(failed, true);
    return run;
  }

  private async inParallel(lab: Lab): Promise<Run> {
    const { workers } = this.options;
    const label = `on ${workers} workers`;
    return lab.remember(await this.show(label, [], () => this.runner.run('all', { workers, only: this.only })), label);
  }

  private readonly show = (label: string, victims: SuiteTest[], run: () => Promise<Run>): Promise<Run> => {
    const subject = victims.length === 1 ? `"${victims[0].titles.at(-1)}"` : count(victims.length, 'test');
    return this.progress.show(victims.length > 0 ? `${subject} ${label}` : label, run, ({ outcomes, ms }) => {
      const own = outcomes.filter(({ test }) => victims.length === 0 || victims.some(({ id }) => id === test));
      const tally = (['passed', 'failed', 'skipped'] as const).flatMap((status) => {
        const { length } = own.filter((outcome) => outcome.status === status);
        return length > 0 ? `${length} ${status}` : [];
      });
      return `${tally.join(', ') || 'not run'} (${duration(ms)})`;
    });
  };
}
