import { before, type Cause, keyOf, ownHoldIn, rank } from './causes';
import { changesIn, symptomsOf } from './evidence/changes';
import { kindOf } from './evidence/rounds';
import { Recording } from './evidence/recording';
import type { Finding } from './finding';
import { Judge } from './judge';
import type { Lab } from './lab';
import type { Outcome } from './runs/job';
import type { Run } from './runs/runner';
import { search } from './search';
import { groupBy, type SuiteTest, unique } from './suite';
import { Trials } from './trials';

/** How many likely causes are tried one at a time, before the rest are halved. */
const MOST_GUESSES = { clash: 8, order: 3 };
/** So many are tried together, before more of the earlier tests are. */
const FEW_SUSPECTS = 16;
/** A change that the server undoes by itself may outlast its test by this long. */
const AFTERMATH_MS = 3000;

export type Failure = { outcome: Outcome; run: Run; causes: Cause[] };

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

  /** For a test that passes alone and has failed after these pieces. */
  async findBreakers(victim: SuiteTest, earlier: string[]): Promise<void> {
    await this.findInOrder(victim, earlier, false);
    // Other tests may leave the same change.
    const written = this.judge.findingsOf(victim).map(({ shared }) => shared.write?.name);
    const writesOf = (piece: string) => this.recording.writesOf(...this.lab.suite.idsOf(piece));
    const alike = earlier.filter((piece) => writesOf(piece).some(({ name }) => written.includes(name)));
    await this.findAll(victim, () => before(alike));
  }

  /** For a test that fails alone and has passed after these pieces. */
  async findProviders(victim: SuiteTest, earlier: string[]): Promise<void> {
    await this.findInOrder(victim, earlier, true);
  }

  /** For a test that has failed in a run with held tests. `companions` failed there too, and share its experiments. */
  async guessClash(failure: Failure, companions: SuiteTest[]): Promise<void> {
    const { trials, judge } = this;
    const victim = this.lab.suite.test(failure.outcome.test);
    if (judge.isUnreliable(victim) || this.causesPresent(failure).length > 0) return;
    const hasNoTrace = this.changesIn(failure.outcome).length === 0 && !this.recording.isBlind(victim.id);
    if (hasNoTrace && (await this.isFlakyAndUnexplained(victim))) return;

    for (const cause of this.likelyCauses(failure).slice(0, MOST_GUESSES.clash)) {
      if (trials.resultsOf(victim, [cause]).length > 0) continue;
      const victims = unique([victim, ...this.joiners(companions, [cause])]);
      await trials.run(victims, [cause]);
      const failed = victims.filter((one) => trials.resultsOf(one, [cause]).at(-1)?.failed);
      if (failed.length > 0) await judge.propose(failed, [cause]);
      if (judge.isUnreliable(victim) || this.causesPresent(failure).length > 0) return;
    }
  }

  /** After the guesses. A second cause can hide behind the first, so the likely ones are tried even once there is one. */
  async findOtherClashes(failure: Failure, companions: SuiteTest[]): Promise<void> {
    const victim = this.lab.suite.test(failure.outcome.test);
    if (this.judge.isUnreliable(victim) || (await this.isFlakyAndUnexplained(victim))) return;
    if (await this.failsFromBeingHeld(victim, failure)) return this.judge.giveUp(victim, 'held');
    const isOpen = (cause: Cause) => this.trials.resultsOf(victim, [cause]).every(({ failed }) => failed);
    const suspects = () => {
      if (!this.isExplained(failure))
        return this.rank(victim, failure.causes, failure.outcome).map(({ cause }) => cause);
      return this.likelyCauses(failure).filter(isOpen);
    };
    await this.findAll(victim, suspects, companions);
    if (this.judge.findingsOf(victim).length === 0) await this.judge.giveUp(victim);
  }

  /** For a failure in a real run on several workers: runs the test beside its neighbours there, with the same timing. */
  async findNeighbours(victim: SuiteTest, whole: Run): Promise<void> {
    const { lab, judge, trials, recording } = this;
    const failure = this.failureIn(whole, victim);
    if (!failure || judge.isUnreliable(victim) || this.isAccountedFor(whole, victim)) return;
    if (await trials.fails(victim, [])) {
      const earlier = lab.suite.earlierAmong(lab.suite.pieces, victim);
      return judge.canReset ? this.findProviders(victim, earlier) : judge.giveUp(victim);
    }
    const mayAct = ({ piece }: Cause) => lab.suite.idsOf(piece).some((id) => recording.mayWrite(id));
    const suspects = this.rank(victim, failure.causes.filter(mayAct), failure.outcome).map(({ cause }) => cause);
    const causes = await search(suspects, [1], async (some) => (await trials.fails(victim, some)) === true);
    await (causes ? judge.propose([victim], causes) : judge.giveUp(victim));
  }

  /** Did the test pass in this run of the whole suite, or does a finding say why not? */
  isAccountedFor(whole: Run, victim: SuiteTest): boolean {
    const failure = this.failureIn(whole, victim);
    return !failure || this.causesPresent({ ...failure, run: this.lab.sharedWith(whole, victim) }).length > 0;
  }

  private failureIn(run: Run, victim: SuiteTest): Failure | undefined {
    const { suite } = this.lab;
    const outcome = run.outcomes.find(({ test, status }) => test === victim.id && status === 'failed');
    if (!outcome) return undefined;
    const causes = run.outcomes.flatMap(({ test, began, ended, status }, position): Cause[] => {
      const isNear = status !== 'skipped' && began < outcome.ended && ended > outcome.began - AFTERMATH_MS;
      if (!isNear || !suite.canOverlap(test, victim.id)) return [];
      return [
        { is: 'beside', piece: suite.pieceOf(test), position, test, victim: victim.id, ms: began - outcome.began },
      ];
    });
    return { outcome, run, causes: groupBy(causes, ({ piece }) => piece).map(([first]) => first) };
  }

  /** Do the findings so far account for this failure, and for each reply that changed in it? */
  private isExplained(failure: Failure): boolean {
    const { outcome } = failure;
    const present = this.causesPresent(failure);
    const known = present.flatMap(({ changes }) => symptomsOf(changes));
    const stoppedEarly = outcome.exchanges.length < this.recording.exchangesOf(outcome.test).length;
    const unknown = symptomsOf(this.changesIn(outcome)).filter((symptom) => !known.includes(symptom));
    return present.length > 0 && unknown.length === 0 && !stoppedEarly;
  }

  /** Takes each cause that it finds out of the suspects, until the rest do no harm. */
  private async findAll(victim: SuiteTest, suspects: () => Cause[], companions: SuiteTest[] = []): Promise<void> {
    const { judge, trials, lab } = this;
    const shows = async (causes: Cause[]) => {
      return (await trials.fails(victim, causes, this.joiners(companions, causes))) === true;
    };
    for (let found = -1; found < judge.findingsOf(victim).length && !judge.isUnreliable(victim);) {
      found = judge.findingsOf(victim).length;
      const known = judge
        .findingsOf(victim)
        .flatMap(({ causes }) => causes.map(({ piece }) => lab.suite.pieceOf(piece)));
      const rest = suspects().filter(({ piece }) => !known.includes(piece));
      const causes = await search(rest, [], shows);
      if (causes) await judge.propose([victim], causes);
    }
  }

  private async findInOrder(victim: SuiteTest, earlier: string[], isNeeded: boolean): Promise<void> {
    const ranked = this.rank(victim, before(earlier), this.lab.outcomesOf(victim.id, 'failed').at(-1));
    const suspects = ranked.map(({ cause }) => cause);
    const likely = ranked.flatMap(({ cause, isLikely }) => (isLikely ? cause : []));
    const shows = async (causes: Cause[]) => (await this.trials.fails(victim, causes)) === !isNeeded;

    let guess: Cause[] | undefined;
    for (const cause of likely.slice(0, MOST_GUESSES.order)) guess ??= await search([cause], [], shows);
    // Before the long runs.
    if (!guess && (await this.judge.isFlaky(victim))) return;
    const sizes = likely.length > 0 ? unique([FEW_SUSPECTS, Math.max(likely.length, FEW_SUSPECTS)]) : [];
    const causes = guess ?? (await search(suspects, sizes, shows));
    if (causes) await this.judge.propose([victim], causes, isNeeded);
    // The same tests in the same order, from the same data, have given both results.
    else if (this.judge.canReset && !isNeeded) this.judge.addAlone(victim, 'flaky');
    else await this.judge.giveUp(victim);
  }

  private async isFlakyAndUnexplained(victim: SuiteTest): Promise<boolean> {
    return this.judge.findingsOf(victim).length === 0 && this.judge.isFlaky(victim);
  }

  /** One run saves a long search among the tests that ran while it was held. */
  private async failsFromBeingHeld(victim: SuiteTest, failure: Failure): Promise<boolean> {
    const hold = ownHoldIn(failure.causes);
    const held = failure.run.outcomes.find(({ test }) => test === hold?.test)?.held;
    if (!hold || !held || this.causesPresent(failure).length > 0) return false;
    const pause = { hold, ms: held.to - held.from };
    if (this.trials.resultsOf(victim, [], pause).length === 0) await this.trials.run([victim], [], pause);
    return this.trials.resultsOf(victim, [], pause)[0].failed === true;
  }

  private rank(victim: SuiteTest, causes: Cause[], failure: Outcome | undefined) {
    return rank(causes, victim, failure ? this.changesIn(failure) : [], this.lab.suite, this.recording);
  }

  /** Those that are linked to the failure, and held tests that undo a change or are like one that has been found. */
  private likelyCauses(failure: Failure): Cause[] {
    const guilty = this.causesPresent(failure).flatMap(({ causes }) => causes);
    const kinds = guilty.flatMap((cause) => (cause.is === 'held' ? kindOf(cause.suspect) : []));
    const victim = this.lab.suite.test(failure.outcome.test);
    return this.rank(victim, failure.causes, failure.outcome).flatMap(({ cause, isLikely, isLinked }) => {
      const isLikelyHold = cause.is === 'held' && (isLikely || kinds.includes(kindOf(cause.suspect)));
      return isLinked || isLikelyHold ? cause : [];
    });
  }

  private changesIn(outcome: Outcome) {
    return changesIn(outcome, this.lab.outcomesOf(outcome.test, 'passed'));
  }

  /** The findings of this test whose conditions held in the run. */
  private causesPresent({ outcome, run, causes }: Failure): Finding[] {
    const outcomesOf = (test: SuiteTest) => run.outcomes.filter((other) => other.test === test.id);
    return this.judge.findingsOf(this.lab.suite.test(outcome.test)).filter((finding) => {
      const theirs = finding.others.map(outcomesOf);
      if (finding.kind === 'needs') return theirs.some((own) => !own.some(({ ended }) => ended <= outcome.began));
      if (finding.kind === 'broken-by') return theirs.every((own) => own.some(({ began }) => began <= outcome.ended));
      const isLike = (cause: Cause, other: Cause) =>
        other.is === 'beside' ? other.piece === cause.piece : keyOf([other]) === keyOf([cause]);
      return finding.causes.every((cause) => causes.some((other) => isLike(cause, other)));
    });
  }

  private joiners(companions: SuiteTest[], causes: Cause[]): SuiteTest[] {
    return companions.filter((test) => {
      const isOpen = !this.judge.isUnreliable(test) && this.trials.resultsOf(test, causes).length === 0;
      return isOpen && causes.every(({ is, piece }) => is === 'held' && this.lab.suite.canOverlap(test.id, piece));
    });
  }
}
