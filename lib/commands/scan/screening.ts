import { freemem } from 'node:os';
import { RANK, type Suspect } from './evidence/points';
import { isSignIn } from './evidence/recording';
import { cover, kindOf, nextRound, sample } from './evidence/rounds';
import { Holding } from './holding';
import type { Investigation } from './investigation';
import type { SuiteTest } from './suite';

/** Each held test keeps a worker, and perhaps a browser. */
export const MOST_HELD = 24;
const BYTES_PER_WORKER = 400e6;
/** If all the other tests run in this time, the first round takes no sample of them. Later rounds allow less. */
export const QUICK_MS = 20_000;

export type ScreeningOptions = {
  /** The pieces that may run while suspects are held. */
  probes: string[];
  /** Only this test's failures are looked into, and the first finding ends the search. */
  focus?: SuiteTest;
  /** Tries every suspect, with every probe. */
  isThorough: boolean;
  /** After this time, only changes that are undone are still tried. */
  deadline: number;
  poolSize: number;
};

/** The second half of a scan: tries the suspects in rounds, and has each failure looked into. */
export class Screening {
  /** Suspects that were meant to be tried, and were not. */
  readonly notReached: Suspect[] = [];
  /** Those that look like reads, or like suspects that turned out harmless, or that the time did not allow. */
  passedOver: Suspect[] = [];
  private queue: Suspect[] = [];
  private readonly retried = new Set<Suspect>();
  private readonly suite;

  constructor(
    private readonly investigation: Investigation,
    private readonly options: ScreeningOptions,
  ) {
    this.suite = investigation.lab.suite;
  }

  async screen(suspects: Suspect[]): Promise<void> {
    const { recording, judge } = this.investigation;
    const { isThorough, deadline, focus, probes, poolSize } = this.options;
    const possible = suspects.filter(({ hold }) => probes.some((piece) => this.suite.canOverlap(piece, hold.piece)));
    this.queue = isThorough ? possible : sample(possible, recording);
    this.passedOver = possible.filter((suspect) => !this.queue.includes(suspect));
    // A held test keeps its account, and the probes need one.
    const limits = [MOST_HELD, Math.floor(freemem() / BYTES_PER_WORKER), poolSize > 0 ? poolSize - 1 : Infinity];
    const most = Math.max(Math.min(...limits), 1);

    for (let rounds = 0; this.queue.length > 0; rounds++) {
      const leastRank = Date.now() > deadline ? RANK.undone : RANK.write;
      if (!isThorough && rounds > 0 && this.queue[0].rank < leastRank) break;
      const round = nextRound(this.queue, most, this.suite, recording);
      this.queue = this.queue.filter((suspect) => !round.includes(suspect));
      await this.tryRound(round, rounds === 0 ? QUICK_MS : QUICK_MS / 4);
      if (focus) await judge.confirm();
      if (focus && judge.findingsOf(focus).length > 0) return;
      this.followUp();
    }
    this.passedOver.push(...this.queue);
    await judge.confirm();
  }

  private async tryRound(round: Suspect[], quickMs: number): Promise<void> {
    const { recording, lab } = this.investigation;
    const heldPieces = round.map(({ hold }) => hold.piece);
    const free = this.options.probes.filter((piece) => !heldPieces.includes(piece));
    const totalMs = recording.durationOf(free.flatMap((piece) => this.suite.testsOf(piece)));
    const takesAll = this.options.isThorough || totalMs / lab.options.workers <= quickMs;
    const first = takesAll ? free : cover(free, round, this.suite, recording);
    const holding = new Holding(this.investigation, this.options.focus);
    const { failures, changed, reached } = holding;
    await holding.run(round, first);

    const asksForChanged = (piece: string) =>
      this.suite.testsOf(piece).some(({ id }) => recording.exchangesOf(id).some(({ name }) => changed.has(name)));
    const second = free.filter((piece) => !first.includes(piece) && asksForChanged(piece));
    // Each held test has run inside the holds of those before it. The other way round covers the other pairs.
    if (second.length > 0 || (round.length > 1 && !this.options.focus)) await holding.run(round.toReversed(), second);

    await this.investigation.explain(...failures);
    // A sign-in whose session has been saved is not sent again.
    for (const suspect of round.filter((one) => !reached.has(one) && !isSignIn(one.write))) {
      // Another held test may have broken it before its point.
      if (round.length > 1 && !this.retried.has(suspect)) this.queue.push(suspect);
      else this.notReached.push(suspect);
      this.retried.add(suspect);
    }
  }

  /** Once a suspect is guilty, those like it are tried too. */
  private followUp(): void {
    const causes = this.investigation.judge.findings.flatMap((finding) => finding.causes);
    const guilty = new Set(causes.flatMap((cause) => ('suspect' in cause ? kindOf(cause.suspect) : [])));
    const alike = this.passedOver.filter((suspect) => guilty.has(kindOf(suspect)));
    this.passedOver = this.passedOver.filter((suspect) => !alike.includes(suspect));
    this.queue = [...this.queue, ...alike].sort((one, other) => other.rank - one.rank);
  }
}
