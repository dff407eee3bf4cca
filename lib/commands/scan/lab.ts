import { PlainError } from '../../errors/messages';
import { isSequence, piecesOf, type Plan } from './plan';
import type { Outcome } from './runs/job';
import { layOut } from './runs/project-copies';
import { outcomeIn, type Run, type Runner } from './runs/runner';
import { type Suite, type SuiteTest, unique } from './suite';
import { nameOf } from './wording';

export type LabOptions = {
  workers: number;
  /** The seed that gave the suite its order. */
  shuffle?: string;
  /** Each worker has a server of its own, and every run starts from the seeded data. */
  isPerWorker?: boolean;
  /** Wraps each run, to show progress or to look into its result. `victims` are the tests that it is for. */
  around: (label: string, victims: SuiteTest[], run: () => Promise<Run>) => Promise<Run>;
};

/** An outcome, and its run. One of the whole suite has no plan. */
export type Entry = { test: SuiteTest; outcome: Outcome; label: string; plan?: Plan; isSetUp: boolean };

/** Runs plans, and remembers every outcome. */
export class Lab {
  /** Those outside any test, such as a failed global teardown. */
  readonly errors = new Set<string>();
  private readonly history = new Map<string, Entry[]>();

  constructor(
    readonly suite: Suite,
    private readonly runner: Pick<Runner, 'run'>,
    readonly options: LabOptions,
  ) {}

  async run(plan: Plan, label: string, victims: SuiteTest[] = []): Promise<Run> {
    const run = this.remember(await this.options.around(label, victims, () => this.carryOut(plan)), label, plan);
    // A limit that refuses the very first test is left from earlier runs, so no further result could be trusted.
    const [{ refused, status }] = checkSetUp(run).outcomes;
    if (refused && status === 'failed') throw new PlainError(rateLimit(refused));
    return run;
  }

  remember(run: Run, label: string, plan?: Plan): Run {
    const own = run.outcomes.map((outcome, at) => ({ test: run.tests[at], outcome, isSetUp: false }));
    for (const entry of [...own, ...run.setUp.map((one) => ({ ...one, isSetUp: true }))]) {
      const entries = [...(this.history.get(entry.test.id) ?? []), { ...entry, label, plan }];
      this.history.set(entry.test.id, entries);
      const isDependedOn = this.suite.tests.some(({ dependencies }) => dependencies.includes(entry.test.project));
      const passes = entries.filter(({ outcome }) => outcome.status === 'passed');
      for (const { outcome, isSetUp } of passes.length > 0 ? entries : []) {
        // A test that can pass has been let down if it skips itself. A set-up may only have found its work done.
        if (outcome.skip && !isSetUp && !(isDependedOn && outcome.skip === 'blind')) outcome.status = 'failed';
        const isUsual = passes.some((pass) => pass.outcome.refused === outcome.refused);
        if (outcome.status === 'failed' && isUsual) outcome.refused = undefined;
      }
    }
    for (const error of run.errors) this.errors.add(error);
    // A test that the first run never reached can only be reported.
    const known = own.filter(({ test }) => this.suite.testsOf(test.id).length > 0);
    return { ...run, tests: known.map(({ test }) => test), outcomes: known.map(({ outcome }) => outcome) };
  }

  get failures(): Entry[] {
    return [...this.history.values()].flat().filter(({ outcome }) => outcome.status === 'failed');
  }

  outcomesOf(test: string, status: Outcome['status']): Outcome[] {
    return (this.history.get(test) ?? []).flatMap(({ outcome }) => (outcome.status === status ? outcome : []));
  }

  /** Undefined when the test did not run. A serial block fails as one, since a failed step cancels the rest. */
  failedIn({ outcomes }: Run, victim: SuiteTest): boolean | undefined {
    const own = outcomes.find(({ test }) => test === victim.id);
    if (own && own.status !== 'skipped') return own.status === 'failed';
    const inBlock = this.suite.idsOf(victim.unit);
    const hasSkipped = own?.skip === 'informed' || own?.skip === 'blind';
    return (
      hasSkipped || outcomes.some(({ test, status }) => inBlock.includes(test) && status === 'failed') || undefined
    );
  }

  /** The part of a run that used the same server as this test. */
  sharedWith(run: Run, victim: SuiteTest): Run {
    const own = outcomeIn(run, victim.id);
    return {
      ...run,
      outcomes: run.outcomes.filter(({ worker }) => !this.options.isPerWorker || worker === own?.worker),
    };
  }

  /** Is this how the suite runs by itself, with some tests left out? */
  isInSuiteOrder(plan: Plan): boolean {
    const { before } = plan;
    return (
      isSequence(plan) && before.every((piece, at) => at === 0 || this.suite.inOwnOrder(before[at - 1], piece) < 0)
    );
  }

  private async carryOut(given: Plan): Promise<Run> {
    const { suite, options } = this;
    // A project that another one depends on runs whole anyway.
    const whole = piecesOf(given).flatMap((piece) => suite.test(piece).dependencies);
    const plan = { ...given, before: given.before.filter((piece) => !whole.includes(suite.test(piece).project)) };
    const { projects } = layOut(plan, (piece) => suite.test(piece));
    if (options.shuffle && this.isInSuiteOrder(plan)) {
      const filters = unique(projects).map((name) => `--project=${name}`);
      return this.runner.run(plan, { workers: 1, filters, args: [`--shuffle=${options.shuffle}`] });
    }
    const most = plan.starts?.length ?? (options.isPerWorker ? 1 : options.workers);
    const workers = plan.held.length + Math.min(Math.max(plan.during.length, 1), most);
    const run = await this.runner.run(plan, { workers, projects });

    // One worker runs all tests with the same worker options together, which can bring the last one forward.
    const last = piecesOf(plan).slice(-1);
    const endsAsPlanned = suite.idsOf(last[0]).includes(run.outcomes.at(-1)?.test ?? '');
    if (!isSequence(plan) || endsAsPlanned || run.notBegun.length > 0) return run;
    this.remember(run, 'in a changed order', plan);
    return this.carryOut({ before: plan.before.slice(0, -1), held: [], during: last });
  }
}

export function rateLimit(request: string): string {
  return `The server answered ${request} with 429 Too Many Requests. Raise or turn off that rate limit for tests.`;
}

export function checkSetUp(run: Run): Run {
  if (run.outcomes.length > 0) return run;
  const failures = run.setUp.flatMap(({ test, outcome: { status, refused, error } }) => {
    return status === 'failed' ? `${nameOf(test)}: ${refused ? rateLimit(refused) : error}` : [];
  });
  throw new PlainError(['No test could run, as the set-up failed:', ...failures, ...run.errors].join('\n  '));
}
