// The end of a scan. Every failure is in a finding, and the suite is cleared only if nothing is missing.
import { count } from '../../errors/wording';
import type { ScanOptions } from './options';
import { isPresent, parallelFailure } from './failure';
import { type Finding, findingAlone } from './finding';
import { fix, lastRunText } from './fix/fix';
import { chooseLocks } from './fix/locks';
import type { Investigation } from './investigation';
import type { Entry } from './lab';
import { limitsOf } from './limits';
import { problemsOf } from './problems';
import { reportJson, reportText, testJson, writeJson } from './report';
import { commandFor } from './reproduce';
import type { Run } from './runs/runner';
import type { Screening } from './screening';
import { groupBy, unique } from './suite';
import { duration, listed } from './wording';

export class Result {
  /** The runs of the whole suite: on one worker, on several, and after --fix. */
  readonly wholeRuns: Run[];
  screening?: Screening;
  stopReason?: string;
  /** The first answer has made a search pointless. */
  isCutShort = false;
  private readonly fixTexts: string[] = [];

  constructor(
    private readonly investigation: Investigation,
    baseline: Run,
    private readonly options: ScanOptions,
    private readonly started: number,
  ) {
    this.wholeRuns = [baseline];
  }

  async fix(listTests: () => Promise<Run>, inParallel: () => Promise<Run>): Promise<void> {
    this.fixTexts.push(await fix(this.report(), this.investigation, listTests));
    if (this.isCutShort) return;
    this.wholeRuns.push(await inParallel());
    this.fixTexts.push(lastRunText(this.wholeRuns[2], this.wholeRuns[0]));
  }

  /** Returns the exit code. */
  print(): number {
    const { lab, judge } = this.investigation;
    const { stopReason, isCutShort, options } = this;
    const report = { ...this.report(), commandOf: ({ plan }: Finding) => commandFor(plan, lab, options) };
    const { length } = report.problems;
    const limits = limitsOf(this.investigation, this.wholeRuns, this.screening);
    const isWhole = stopReason === undefined && !limits.some(({ isGap }) => isGap);
    const isClear = length === 0 && isWhole;

    if (stopReason !== undefined) console.log(`\n${stopReason}\nThe scan is not complete.`);
    if (isCutShort) console.log('A search for locks cannot help, so the scan ends here. --thorough searches anyway.');
    const found = length > 0 ? count(length, 'problem') : isClear ? 'no problem' : 'nothing';
    const scope = `${count(lab.suite.tests.length, 'test')}, in ${duration(Date.now() - this.started)}`;
    const named = unique(limits.flatMap(({ tests }) => tests)).length;
    const but = length === 0 && !isClear ? ', but cannot clear the suite' : '';
    const unchecked = named > 0 ? ` ${count(named, 'test')} could not be fully checked.` : '';
    console.log(`\nFound ${found}${stopReason ? ' so far' : ''} in ${scope}${but}.${unchecked}`);
    for (const { text, tests } of limits) console.log(listed(text, tests));
    if (length > 0) console.log(`\n${reportText(report)}`);
    if (judge.findings.length > 0 && options.reset) console.log('\nRun your --reset command before each "See it".');
    for (const text of this.fixTexts) console.log(`\n${text}`);
    const notes = limits.map(({ text, tests }) => ({ text, tests: tests.map(testJson) }));
    writeJson(options.json, { findings: reportJson(report), limits: notes, complete: isWhole && !isCutShort });
    if (isClear) return 0;
    return length > 0 && stopReason === undefined ? 1 : 2;
  }

  private report() {
    const { lab, judge, recording } = this.investigation;
    const proved = judge.findings.filter(({ isConfirmed }) => isConfirmed);
    const open = lab.failures.filter((failure) => !this.isCovered(failure, proved));
    const unexplained = groupBy(open, ({ test }) => test.id).map((failures) => this.unexplained(failures));
    const problems = problemsOf([...proved, ...unexplained], lab.suite, recording);
    const msOf = (group: string) => recording.durationOf(lab.suite.testsOf(group));
    return { problems, locks: chooseLocks(problems, this.options.workers, msOf) };
  }

  /** Experiments on a finding make its test fail on purpose. In a run of the whole suite, its cause must have been there. */
  private isCovered({ test, outcome }: Entry, proved: Finding[]): boolean {
    const own = proved.filter((finding) => finding.test.id === test.id);
    const whole = this.wholeRuns.slice(1).find(({ outcomes }) => outcomes.includes(outcome));
    const failure = whole && own.length > 0 && parallelFailure(this.investigation, test, whole);
    return own.some((finding) => !failure || isPresent(finding, failure));
  }

  private unexplained(failures: Entry[]): Finding {
    const { lab, judge } = this.investigation;
    const failure = failures.find(({ outcome }) => outcome.refused) ?? failures[0];
    const { outcome, label, plan, isSetUp } = failure;
    const test = lab.suite.testsOf(outcome.test).at(0) ?? failure.test;
    const otherwise = this.isCutShort ? 'resets' : this.stopReason ? 'not searched' : 'not repeated';
    const doubt = outcome.refused ? 'rate limit' : isSetUp ? 'set-up' : (judge.doubts.get(test) ?? otherwise);
    const refusal = outcome.refused ? ` (${outcome.refused} was answered with 429)` : '';
    return findingAlone('unexplained', test, { plan, doubt, error: `When run ${label}: ${outcome.error}${refusal}` });
  }
}
