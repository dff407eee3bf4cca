import { type Cause, ownHoldIn, rank, writesOf } from './causes';
import { changesIn, symptomsOf } from './evidence/changes';
import { Recording } from './evidence/recording';
import { type Failure, isPresent } from './failure';
import { Judge } from './judge';
import type { Lab } from './lab';
import { search } from './search';
import { type SuiteTest, unique } from './suite';
import { Trials } from './trials';

/** How many likely causes are tried one at a time, before the rest are halved. */
const MOST_GUESSES = { held: 8, others: 3 };
/** So many earlier tests are tried together, before more of them are. */
const FEW_SUSPECTS = 16;

/** Looks for the cause of a failure. The recording says what to try first, and the judge what to believe. */
export class Investigation {
  recording = new Recording([]);
  readonly trials;
  readonly judge;

  constructor(
    readonly lab: Lab,
    canReset: boolean,
  ) {
    this.trials = new Trials(lab);
    this.judge = new Judge(lab, this.trials, () => this.recording, canReset);
  }

  /** Failures of one run share their experiments where they can. What is found still has to be confirmed. */
  async explain(...failures: Failure[]): Promise<void> {
    const victims = unique(failures.map(({ victim }) => victim));
    for (const failure of failures) await this.guess(failure, victims);
    for (const failure of failures) await this.searchRest(failure, victims);
  }

  /** The findings that account for this failure. */
  findingsFor(failure: Failure) {
    return this.judge.findingsOf(failure.victim).filter((finding) => isPresent(finding, failure));
  }

  private async guess(failure: Failure, companions: SuiteTest[]): Promise<void> {
    const { trials, judge } = this;
    const { victim, isNeeded = false } = failure;
    const isHeld = failure.causes.some((cause) => 'suspect' in cause);
    const likely = this.rank(failure).filter(({ cause, isLikely, isLinked }) =>
      isHeld && cause.is !== 'held' ? isLinked : isLikely,
    );
    for (const { cause } of likely.slice(0, MOST_GUESSES[isHeld ? 'held' : 'others'])) {
      if (judge.isUnreliable(victim) || this.findingsFor(failure).length > 0) return;
      if (trials.resultsOf(victim, [cause]).length > 0) continue;
      const results = await trials.run(unique([victim, ...this.joiners(companions, [cause])]), [cause]);
      const affected = [...results].flatMap(([test, { failed }]) => (failed === !isNeeded ? test : []));
      if (affected.length > 0) await judge.propose(affected, [cause], isNeeded);
    }
  }

  /** Takes each cause that it finds out of the suspects, until the rest do no harm. */
  private async searchRest(failure: Failure, companions: SuiteTest[]): Promise<void> {
    const { judge, trials, lab } = this;
    const { victim, isNeeded = false } = failure;
    const known = () => judge.findingsOf(victim);
    // Before the long runs.
    if (judge.isUnreliable(victim) || (known().length === 0 && (await judge.isFlaky(victim)))) return;
    if (await this.failsFromBeingHeld(failure)) return judge.giveUp(victim, 'held');
    const shows = async (causes: Cause[]) =>
      (await trials.fails(victim, causes, this.joiners(companions, causes))) === !isNeeded;
    while (isNeeded ? known().length === 0 : !judge.isUnreliable(victim)) {
      const guilty = known().flatMap(({ causes }) => causes.map(({ piece }) => lab.suite.pieceOf(piece)));
      const rest = this.suspectsOf(failure).filter(({ piece }) => !guilty.includes(piece));
      const causes = await search(
        rest,
        failure.isInOrder && this.rank(failure)[0]?.isLikely ? [FEW_SUSPECTS] : [],
        shows,
      );
      if (!causes) break;
      await judge.propose([victim], causes, isNeeded);
    }
    if (known().length > 0) return;
    // The same tests in the same order, from the same data, have given both results.
    const isReplay = !isNeeded && !lab.options.isPerWorker && failure.isInOrder;
    if (isReplay && judge.canReset) judge.addAlone(victim, 'flaky');
    else await judge.giveUp(victim);
  }

  /** All of them, until the findings account for each reply that changed. A second cause can still hide behind the first. */
  private suspectsOf(failure: Failure): Cause[] {
    const { recording, lab } = this;
    const present = this.findingsFor(failure);
    const symptoms = present.flatMap(({ changes }) => symptomsOf(changes));
    const hasNewSymptom = symptomsOf(this.changesIn(failure)).some((symptom) => !symptoms.includes(symptom));
    const written = present.map(({ shared }) => shared.write?.name);
    const kept = this.rank(failure).filter(({ cause, isLikely, isLinked }) => {
      if (present.length === 0 || (hasNewSymptom && !failure.isInOrder)) return true;
      if (this.trials.resultsOf(failure.victim, [cause]).some(({ failed }) => !failed)) return false;
      const isAlike = writesOf(cause, lab.suite, recording).some(({ write }) => written.includes(write.name));
      return isAlike || (cause.is === 'held' ? isLikely : isLinked && cause.is !== 'before');
    });
    return kept.map(({ cause }) => cause);
  }

  /** One run saves a long search among the tests that ran while it was held. */
  private async failsFromBeingHeld(failure: Failure): Promise<boolean> {
    const hold = ownHoldIn(failure.causes);
    const held = failure.run.outcomes.find(({ test }) => test === hold?.test)?.held;
    if (!hold || !held || this.findingsFor(failure).length > 0) return false;
    return (await this.trials.fails(failure.victim, [], [], { hold, ms: held.to - held.from })) === true;
  }

  private rank(failure: Failure) {
    return rank(failure.causes, failure.victim, this.changesIn(failure), this.lab.suite, this.recording);
  }

  private changesIn({ outcome }: Failure) {
    return changesIn(outcome, this.lab.outcomesOf(outcome.test, 'passed'));
  }

  private joiners(companions: SuiteTest[], causes: Cause[]): SuiteTest[] {
    return companions.filter((test) => {
      const isOpen = !this.judge.isUnreliable(test) && this.trials.resultsOf(test, causes).length === 0;
      return isOpen && causes.every(({ is, piece }) => is === 'held' && this.lab.suite.canOverlap(test.id, piece));
    });
  }
}
