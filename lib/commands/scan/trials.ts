import { count } from '../../errors/wording';
import { type Cause, keyOf, planFor } from './causes';
import type { Lab } from './lab';
import { type Hold, holdWord, inOrder, type Plan } from './plan';
import type { Outcome } from './runs/job';
import { outcomeIn, type Run } from './runs/runner';
import { groupBy, type SuiteTest, unique } from './suite';

/** How often a test runs in a row, to see whether it is flaky. */
const SERIES = 5;
const PLACES = { before: 'after', held: 'beside', inside: 'held beside', beside: 'timed with' };

/** `failed` is undefined when the test did not run. */
export type Result = { failed: boolean | undefined; outcome?: Outcome; run: Run };

/** For the control of a clash in which the test itself was held: the same hold, with nothing inside it. */
export type Pause = { hold: Hold; ms: number };

/** Runs tests with chosen causes, and keeps the results of each combination. */
export class Trials {
  private readonly results = new Map<string, Result[]>();
  /** By piece: the pieces that it has been shown to need, in their order. */
  private readonly needs = new Map<string, string[]>();

  constructor(private readonly lab: Lab) {}

  noteNeeds(victim: SuiteTest, providers: Cause[]): void {
    const piece = this.lab.suite.pieceOf(victim.id);
    this.needs.set(piece, unique([...this.neededBy([piece]), ...providers.map((cause) => cause.piece)]));
  }

  neededBy(pieces: string[]): string[] {
    const { suite } = this.lab;
    const needed = pieces.flatMap((piece) => this.needs.get(suite.pieceOf(piece)) ?? []);
    return unique(needed).sort(suite.inOwnOrder);
  }

  resultsOf(victim: SuiteTest, causes: Cause[], pause?: Pause): Result[] {
    return this.results.get(this.keyOf(victim, causes, pause)) ?? [];
  }

  planOf(victims: SuiteTest[], causes: Cause[], pause?: Pause): Plan {
    const pieces = unique(victims.map(({ id }) => this.lab.suite.pieceOf(id)));
    // What an earlier piece needs is left to the search, which would otherwise blame it for that.
    const overlapping = causes.filter(({ is }) => is !== 'before').map(({ piece }) => piece);
    const plan = planFor(pieces, causes, this.neededBy([...pieces, ...overlapping]), pause?.hold);
    return { ...plan, leastHoldMs: pause?.ms };
  }

  async run(victims: SuiteTest[], causes: Cause[], pause?: Pause): Promise<Map<SuiteTest, Result>> {
    const run = await this.lab.run(this.planOf(victims, causes, pause), this.labelOf(causes, pause), victims);
    const results = new Map<SuiteTest, Result>();
    for (const victim of victims) {
      const result = { failed: this.lab.failedIn(run, victim), outcome: outcomeIn(run, victim.id), run };
      results.set(victim, result);
      this.results.set(this.keyOf(victim, causes, pause), [...this.resultsOf(victim, causes, pause), result]);
    }
    return results;
  }

  /** The latest result of this combination, after a first run if it has had none. */
  async fails(victim: SuiteTest, causes: Cause[], companions: SuiteTest[] = [], pause?: Pause) {
    if (this.resultsOf(victim, causes, pause).length === 0)
      await this.run(unique([victim, ...companions]), causes, pause);
    return this.resultsOf(victim, causes, pause).at(-1)?.failed;
  }

  /** Runs the test alone several times, with nothing in between. True for each failure. */
  async series(victim: SuiteTest): Promise<boolean[]> {
    const piece = this.lab.suite.pieceOf(victim.id);
    const plan = inOrder([...this.neededBy([piece]), ...Array<string>(SERIES).fill(piece)]);
    const { outcomes } = await this.lab.run(plan, `alone, ${SERIES} times in a row`, [victim]);
    const own = outcomes.filter(({ test, status }) => test === victim.id && status !== 'skipped');
    return own.map(({ status }) => status === 'failed');
  }

  private keyOf(victim: SuiteTest, causes: Cause[], pause?: Pause): string {
    const needed = this.neededBy([victim.id]).join();
    return [victim.id, needed, keyOf(causes), pause ? holdWord(pause.hold) : ''].join('|');
  }

  private labelOf(causes: Cause[], pause?: Pause): string {
    const parts = groupBy(causes, ({ is }) => is).map((alike) => {
      const [{ is }] = alike;
      const { length } = is === 'held' ? alike : alike.flatMap(({ piece }) => this.lab.suite.testsOf(piece));
      return `${PLACES[is]} ${count(length, is === 'held' ? 'held test' : 'other test')}`;
    });
    if (pause) parts.push('held alone');
    return parts.join(', ') || 'alone';
  }
}
