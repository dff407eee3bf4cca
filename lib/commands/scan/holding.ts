// The runs of a screening: suspects are held with their changes in place, and other tests run in the meantime.
import { count } from '../../errors/wording';
import { changesIn } from './evidence/changes';
import type { Suspect } from './evidence/points';
import { type Failure, heldFailure } from './failure';
import type { Investigation } from './investigation';
import type { Plan } from './plan';
import { outcomeIn } from './runs/runner';
import { groupBy, type SuiteTest } from './suite';

/** Collects what the runs of one round have shown. With a `focus`, only that test's failures count. */
export class Holding {
  readonly failures: Failure[] = [];
  /** The suspects that stood at their points for as long as planned. */
  readonly reached = new Set<Suspect>();
  /** The names of the requests whose replies changed. */
  readonly changed = new Set<string>();
  private readonly suite;

  constructor(
    private readonly investigation: Investigation,
    private readonly focus?: SuiteTest,
  ) {
    this.suite = investigation.lab.suite;
  }

  /** A probe that shares a lock with a suspect needs a run without that one. */
  async run(round: Suspect[], probes: string[]): Promise<void> {
    const beside = (piece: string) => round.filter(({ hold }) => this.suite.canOverlap(piece, hold.piece));
    const placesBeside = (piece: string) => beside(piece).map((suspect) => round.indexOf(suspect));
    const groups = groupBy(probes, (piece) => placesBeside(piece).join());
    for (const pieces of groups) await this.hold(beside(pieces[0]), pieces);
    const ranAllTogether = groups.some(([piece]) => beside(piece).length === round.length);
    if (!ranAllTogether && round.length > 1) await this.hold(round, []);
  }

  private async hold(suspects: Suspect[], probes: string[]): Promise<void> {
    if (suspects.length === 0) return;
    const { lab } = this.investigation;
    const plan = this.planOf(suspects, probes);
    const running = plan.during.flatMap((piece) => this.suite.testsOf(piece)).length;
    const label = `holding ${count(suspects.length, 'test')} ${running > 0 ? `beside ${running} more` : 'in turn'}`;
    const run = await lab.run(plan, label, this.focus ? [this.focus] : []);

    const windowOf = ({ hold }: Suspect) => outcomeIn(run, hold.test)?.held;
    const firstRelease = Math.min(...suspects.map((suspect) => windowOf(suspect)?.to ?? Infinity));
    const wasCutShort = run.outcomes.some(
      ({ test, ended }) => plan.during.includes(this.suite.pieceOf(test)) && ended > firstRelease,
    );
    if (wasCutShort && suspects.length > 1) {
      // The held tests had the accounts that others waited for.
      const half = Math.ceil(suspects.length / 2);
      await this.hold(suspects.slice(0, half), probes);
      return this.hold(suspects.slice(half), probes);
    }
    for (const suspect of suspects) if (windowOf(suspect) && !wasCutShort) this.reached.add(suspect);
    for (const outcome of run.outcomes) {
      const usual = lab.outcomesOf(outcome.test, 'passed').filter((other) => other !== outcome);
      for (const { exchange } of changesIn(outcome, usual.slice(0, 2))) this.changed.add(exchange.name);
      if (outcome.status !== 'failed' || (this.focus && this.focus.id !== outcome.test)) continue;
      this.failures.push(heldFailure(this.investigation, outcome, run, suspects));
    }
  }

  private planOf(suspects: Suspect[], probes: string[]): Plan {
    const { trials, recording } = this.investigation;
    const held = suspects.map(({ hold }) => hold);
    const heldPieces = held.map(({ piece }) => piece);
    const needed = trials.neededBy([...heldPieces, ...probes]);
    const before = needed.filter((piece) => !heldPieces.includes(this.suite.pieceOf(piece)));
    const rest = probes.filter((piece) => !before.some((one) => this.suite.pieceOf(one) === piece));
    // Writers go last, since they may undo a held change or make one of their own.
    const writesOf = (piece: string) => recording.writesOf(...this.suite.idsOf(piece));
    const writers = rest.filter((piece) => writesOf(piece).some(({ name }) => !recording.isCommon(name)));
    return { before, held, during: [...rest.filter((piece) => !writers.includes(piece)), ...writers] };
  }
}
