import { type Cause, keyOf, ownHoldIn } from './causes';
import type { Recording } from './evidence/recording';
import { attribute, commonChanges, type Doubt, type Finding, findingAlone, type Kind } from './finding';
import type { Lab } from './lab';
import { chanceOf, narrow } from './search';
import { firstOfEach, type SuiteTest, unique } from './suite';
import type { Pause, Trials } from './trials';

/** The most that chance may explain a finding, by what the recording shows of it. */
const DOUBT = { linked: 0.02, unlinked: 0.003, unseen: 0.0003 };
/** Less of it is allowed for a test that also fails elsewhere. */
const FAILS_ELSEWHERE = 0.2;

/** Decides what counts as a finding. Each needs repeated experiments, and a control that runs after them. */
export class Judge {
  /** With those that are not confirmed yet, which guide the search meanwhile. */
  findings: Finding[] = [];
  readonly doubts = new Map<SuiteTest, Doubt>();
  onConfirmed?: (finding: Finding) => void;
  private readonly steady = new Set<SuiteTest>();

  constructor(
    private readonly lab: Lab,
    private readonly trials: Trials,
    private readonly recording: () => Recording,
    readonly canReset: boolean,
  ) {}

  findingsOf(test: SuiteTest): Finding[] {
    return this.findings.filter((finding) => finding.test.id === test.id);
  }

  /** True for a test whose failures say nothing about other tests. */
  isUnreliable(test: SuiteTest): boolean {
    const failsByItself = this.findingsOf(test).some(({ others }) => others.length === 0);
    return failsByItself || this.doubts.get(test) === 'data left behind';
  }

  /** These tests have failed with these causes, or for `needs` have passed only with them. */
  async propose(victims: SuiteTest[], found: Cause[], isNeeded = false): Promise<void> {
    const isOrder = found.every(({ is }) => is === 'before');
    const causes = isOrder && victims.length === 1 ? await this.inUnits(victims[0], found, isNeeded) : found;
    const kind = !isOrder ? 'clash' : isNeeded ? 'needs' : 'broken-by';
    this.findings.push(...victims.map((victim) => this.describe(victim, kind, causes)));
  }

  /** Each finding has had an experiment of its own, so the repeats that rule out chance can share their runs. */
  async confirm(): Promise<void> {
    while (this.findings.some(({ isConfirmed }) => !isConfirmed)) {
      const batch: Finding[] = [];
      for (const one of this.findings)
        if (!one.isConfirmed && batch.every((other) => this.fit(one, other))) batch.push(one);
      const isMixed = unique(batch.map(({ causes }) => keyOf(causes))).length > 1;
      for (const finding of await this.repeat(batch)) {
        // Another finding's causes may have been in the way.
        if (isMixed && !(await this.isFlaky(finding.test))) await this.repeat([finding]);
        if (!finding.isConfirmed) await this.withdraw(finding);
      }
    }
    for (const { kind, test, causes } of this.findings) if (kind === 'needs') this.trials.noteNeeds(test, causes);
  }

  /** Data that a test leaves for itself can make it fail from some run on. Only a flaky test then passes again. */
  async isFlaky(victim: SuiteTest): Promise<boolean> {
    if (this.steady.has(victim)) return false;
    if (this.findingsOf(victim).some(({ kind }) => kind === 'flaky')) return true;
    const recovers = (failures: boolean[]) => failures.some((failed, index) => !failed && failures[index - 1]);
    const first = await this.trials.series(victim);
    const isAmbiguous = !recovers(first) && first.indexOf(true) >= (this.canReset ? 2 : 0);
    const second = isAmbiguous ? await this.trials.series(victim) : [];
    const alone = this.trials.resultsOf(victim, []).map(({ failed }) => failed);
    const fromCleanStart = unique([...alone, ...first.slice(0, 1), ...second.slice(0, 1)]);
    const isFlaky = this.canReset
      ? recovers(first) || recovers(second) || fromCleanStart.length > 1
      : recovers([...first, ...second]);
    if (isFlaky) this.addAlone(victim, 'flaky');
    else this.steady.add(victim);
    if (!isFlaky && !this.canReset && first.at(-1)) this.doubts.set(victim, 'data left behind');
    return isFlaky;
  }

  /** For a failure that no cause explains. */
  async giveUp(victim: SuiteTest, doubt: Doubt = 'not repeated'): Promise<void> {
    if (this.isUnreliable(victim) || (await this.isFlaky(victim)) || this.doubts.has(victim)) return;
    const failsAlone = this.trials.resultsOf(victim, []).some(({ failed }) => failed);
    this.doubts.set(victim, failsAlone ? 'data left behind' : doubt);
  }

  /** What was found about such a test before may have been chance. */
  addAlone(victim: SuiteTest, kind: 'flaky' | 'failing'): void {
    const error = this.lab.outcomesOf(victim.id, 'failed').at(-1)?.error;
    const finding = findingAlone(kind, victim, { plan: this.trials.planOf([victim], []), error });
    this.findings = [...this.findings.filter(({ test }) => test !== victim), finding];
    this.accept(finding);
  }

  private accept(finding: Finding): void {
    finding.isConfirmed = true;
    this.doubts.delete(finding.test);
    this.onConfirmed?.(finding);
  }

  private fit(one: Finding, other: Finding): boolean {
    const way = unique([...one.causes, ...other.causes].map(({ is }) => is)).join();
    if (way === 'held' && keyOf(one.causes) === keyOf(other.causes)) return true;
    const idsOf = ({ test, causes }: Finding) => [test.id, ...causes.map(({ piece }) => piece)];
    const areApart = idsOf(one).every((own) => idsOf(other).every((its) => this.lab.suite.canOverlap(own, its)));
    const harms = ({ causes }: Finding, { test }: Finding) => this.trials.resultsOf(test, causes).at(0)?.failed;
    return (way === 'before' || way === 'held') && areApart && !harms(one, other) && !harms(other, one);
  }

  /** The experiment and its control take turns, at least once each. Returns the findings that they refute. */
  private async repeat(batch: Finding[]): Promise<Finding[]> {
    const failures = new Map(batch.map((finding) => [finding, this.failuresOf(finding).length]));
    for (let open = batch, turn = 0; open.length > 0; turn++) {
      const isControl = turn % 2 === 1;
      const causes = firstOfEach(
        open.flatMap((finding) => finding.causes),
        (cause) => keyOf([cause]),
      );
      const [placed, pause] = isControl ? [controlOf(causes), this.pauseOf(open[0])] : [causes];
      const results = await this.trials.run(
        open.map(({ test }) => test),
        placed,
        pause,
      );
      open = open.filter((finding) => {
        const { kind, test, causes } = finding;
        const { failed } = results.get(test) ?? {};
        if (failed !== (isControl === (kind === 'needs'))) return false;
        failures.set(finding, (failures.get(finding) ?? 0) + Number(failed));
        Object.assign(finding, this.describe(test, kind, causes));
        if (turn > 0 && !this.mayBeChance(finding, failures.get(finding))) this.accept(finding);
        return !finding.isConfirmed;
      });
    }
    return batch.filter(({ isConfirmed }) => !isConfirmed);
  }

  private failuresOf({ kind, test, causes }: Pick<Finding, 'kind' | 'test' | 'causes'>) {
    return this.trials.resultsOf(test, kind === 'needs' ? [] : causes).flatMap(({ outcome }) => outcome ?? []);
  }

  private async withdraw(finding: Finding): Promise<void> {
    const { test, causes } = finding;
    this.findings = this.findings.filter((other) => other !== finding);
    const control = controlOf(causes);
    const failsAfterToo = control.length > 0 && this.trials.resultsOf(test, causes).every(({ failed }) => failed);
    if (failsAfterToo && !this.isUnreliable(test) && (await this.trials.fails(test, control)))
      await this.propose([test], control);
    else await this.giveUp(test);
  }

  private describe(test: SuiteTest, kind: Kind, given: Cause[]): Finding {
    const causes = given.toSorted((one, other) => one.position - other.position);
    const changes = commonChanges(this.failuresOf({ kind, test, causes }), this.lab.outcomesOf(test.id, 'passed'));
    const plan = this.trials.planOf([test], kind === 'needs' ? [] : causes);
    return { kind, test, causes, plan, changes, ...attribute(causes, changes, this.lab.suite, this.recording()) };
  }

  private mayBeChance({ test, shared: { isLinked, change } }: Finding, inExperiments = 0): boolean {
    const passes = Math.max(this.lab.outcomesOf(test.id, 'passed').length, 1);
    // With the failure that raised the suspicion.
    const failures = inExperiments + 1;
    const failsElsewhere = this.lab.outcomesOf(test.id, 'failed').length > failures + 1;
    const allowed = DOUBT[isLinked ? 'linked' : change ? 'unlinked' : 'unseen'];
    return chanceOf(failures, passes) > allowed * (failsElsewhere ? FAILS_ELSEWHERE : 1);
  }

  /** Being held can itself fail a test, say one that expects a message which soon goes away. */
  private pauseOf(finding: Finding): Pause | undefined {
    const hold = ownHoldIn(finding.causes);
    const times = this.failuresOf(finding).map(({ held }) => (held ? held.to - held.from : 0));
    return hold && { hold, ms: Math.max(0, ...times) };
  }

  /** An ordered file is one piece, but the finding should name the tests in it that matter. */
  private async inUnits(victim: SuiteTest, causes: Cause[], isNeeded: boolean): Promise<Cause[]> {
    const units = causes.flatMap(({ piece, position }) => {
      const pieces = unique(this.lab.suite.testsOf(piece).map(({ unit }) => unit));
      return pieces.map((piece, at): Cause => ({ is: 'before', piece, position: position + at / pieces.length }));
    });
    if (units.length === causes.length) return causes;
    return narrow(units, async (some) => (await this.trials.fails(victim, some)) === !isNeeded);
  }
}

/** For a clash, the same tests run one after the other. That also shows that a lock would help. */
function controlOf(causes: Cause[]): Cause[] {
  if (causes.every(({ is }) => is === 'before')) return [];
  return causes.map(({ piece, position }) => ({ is: 'before', piece, position }));
}
