import { firstOf, messageOf, PlainError } from '../../errors/messages';
import { count } from '../../errors/wording';
import { writeFileSync } from '../../state/retrying-fs';
import type { ScanOptions } from './command';
import { estimate } from './estimate';
import { findSuspects, type Suspect } from './evidence/points';
import { Recording } from './evidence/recording';
import { fix } from './fix/fix';
import { chooseLocks } from './fix/locks';
import { Investigation } from './investigation';
import { Lab } from './lab';
import { limitsOf } from './limits';
import { configOption } from './options';
import { scanOrders } from './orders';
import { problemsOf } from './problems';
import { Progress } from './progress';
import { type Report, reportJson, reportText, testJson } from './report';
import { commandFor } from './reproduce';
import type { Run, Runner } from './runs/runner';
import { Screening } from './screening';
import { Suite, type SuiteTest } from './suite';
import { duration, nameOf } from './wording';

/** In one-worker runs: how long a scan holds tests at less likely points. */
const SCREENING_LENGTH = 3;
const LEAST_SCREENING_MS = 5 * 60_000;
const MOST_NAMES = 5;

/** One scan, from the first run to the report. */
export class Scan {
  private readonly progress;
  private readonly started = Date.now();
  private screening?: Screening;

  constructor(
    private readonly runner: Runner,
    private readonly options: ScanOptions,
    private readonly poolSize: () => number,
  ) {
    this.progress = new Progress(runner);
  }

  /** Returns the exit code. */
  async run(): Promise<number> {
    const addresses = await this.runner.startServers();
    console.log(`Scanning ${addresses.join(' and ') || 'the addresses in the specs, as the config has no baseURL'}`);
    console.log('It runs the suite many times. After the first run, it estimates how long that will take.\n');
    const baseline = await this.show('on one worker', [], () => this.runner.run('all', { workers: 1 }));
    const investigation = this.investigationOf(baseline);
    const shares = this.options.isThorough ? [0.5, 0.15, 0.85] : [0.5];
    const suspects = findSuspects(investigation.lab.suite, investigation.recording, shares);
    const screeningMs = Math.max(SCREENING_LENGTH * baseline.ms, LEAST_SCREENING_MS);
    console.log(estimate(investigation, baseline, suspects, screeningMs));

    let stopReason: string | undefined;
    try {
      await scanOrders(investigation, baseline);
      await this.scanOverlaps(investigation, suspects, screeningMs);
      await investigation.explainStrayFailures();
      await this.runner.reset();
    } catch (error) {
      stopReason = messageOf(error);
    }
    const report = this.report(investigation, stopReason);
    if (stopReason === undefined && this.options.fix) {
      const inParallel = () => this.runner.run('all', { workers: this.options.workers });
      await fix(report, investigation.lab.suite, baseline, () =>
        this.show(`on ${this.options.workers} workers`, [], inParallel),
      );
      await this.runner.reset();
    }
    if (stopReason !== undefined) return 2;
    return report.problems.length > 0 ? 1 : 0;
  }

  private investigationOf(baseline: Run): Investigation {
    if (!baseline.outcomes.some(({ status }) => status === 'passed')) {
      throw new PlainError(
        'No test passed on one worker. Check that the application is running, with "npx playwright test".',
      );
    }
    if (new Set(baseline.tests.map(({ id }) => id)).size < baseline.tests.length) {
      throw new PlainError('Two projects have the same name, so their tests cannot be told apart. Rename one of them.');
    }
    const { workers, reset } = this.options;
    const lab = new Lab(new Suite(baseline.tests, 'group'), this.runner, { workers, around: this.show });
    lab.remember(baseline);
    const investigation = new Investigation(lab, reset !== undefined);
    investigation.recording = new Recording(baseline.outcomes);
    return investigation;
  }

  private async scanOverlaps(investigation: Investigation, suspects: Suspect[], ms: number): Promise<void> {
    const { lab, judge } = investigation;
    const tells = (test: SuiteTest) => lab.outcomesOf(test.id, 'passed').length > 0 && !judge.isUnreliable(test);
    this.screening = new Screening(investigation, {
      probes: lab.suite.pieces.filter((piece) => lab.suite.testsOf(piece).some(tells)),
      isThorough: this.options.isThorough,
      deadline: Date.now() + ms,
      poolSize: this.poolSize(),
    });
    await this.screening.screen(suspects);
  }

  private readonly show = (label: string, victims: SuiteTest[], run: () => Promise<Run>): Promise<Run> => {
    const subject = victims.length === 1 ? `"${victims[0].titles.at(-1)}"` : count(victims.length, 'test');
    return this.progress.show(victims.length > 0 ? `${subject} ${label}` : label, run, ({ outcomes, ms }) => {
      const own = outcomes.filter(({ test }) => victims.length === 0 || victims.some(({ id }) => id === test));
      const tally = (['passed', 'failed'] as const).flatMap((status) => {
        const { length } = own.filter((outcome) => outcome.status === status);
        return length > 0 ? `${length} ${status}` : [];
      });
      return `${tally.join(', ') || 'skipped'} (${duration(ms)})`;
    });
  };

  private report(investigation: Investigation, stopReason: string | undefined): Report {
    const { lab, judge, recording } = investigation;
    const { workers, config, modes, json } = this.options;
    const problems = problemsOf(judge.findings, lab.suite, recording);
    const report: Report = {
      problems,
      locks: chooseLocks(problems, workers, (group) => recording.durationOf(lab.suite.testsOf(group))),
      commandOf: ({ plan }) => commandFor(plan, lab, [...configOption(config), ...modes]),
    };
    const limits = limitsOf(investigation, this.screening);

    if (stopReason !== undefined) console.log(`\n${stopReason} The scan is not complete.`);
    const found = problems.length === 0 ? 'no problem' : count(problems.length, 'problem');
    const tests = count(lab.suite.tests.length, 'test');
    const soFar = stopReason === undefined ? '' : ' so far';
    console.log(`\nFound ${found}${soFar} in ${tests}, in ${duration(Date.now() - this.started)}.`);
    if (problems.length > 0) console.log(`\n${reportText(report)}`);
    if (problems.length > 0 && judge.canReset) console.log('\nRun your --reset command before each "See it" command.');
    for (const { text, tests } of limits) {
      console.log([`\n${text}`, ...firstOf(tests.map(nameOf), MOST_NAMES)].join('\n  '));
    }
    if (json) {
      const notes = limits.map(({ text, tests }) => ({ text, tests: tests.map(testJson) }));
      const content = { version: 1, findings: reportJson(report), limits: notes, complete: stopReason === undefined };
      writeFileSync(json, `${JSON.stringify(content, null, 2)}\n`);
    }
    return report;
  }
}
