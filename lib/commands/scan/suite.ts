// The tests of a suite, and which of them Playwright can separate.

export type SuiteTest = {
  /** Made from the project, the file and the titles, so it survives an edit that moves the test. */
  id: string;
  /** The id of its serial block, or of the test by itself. A unit always runs whole. */
  unit: string;
  /** The id of the tests that Playwright runs in order on one worker: an ordered file or `describe`, or a unit. */
  group: string;
  project: string;
  file: string;
  line: number;
  column: number;
  /** Those of its `describe` blocks, and its own. */
  titles: string[];
  /** Those of its whole group, which is what Playwright takes, once it has run. A project with one worker is a lock. */
  locks: string[];
  /** How many set-up projects lie in a chain before its project. Playwright finishes one phase before the next. */
  phase: number;
  /** The projects that run whole before its own, at any depth. */
  dependencies: string[];
};

export const EXCLUSIVE = '-exclusive-';
/** With a project's name, the lock that stands for its `workers: 1`. */
export const ONE_WORKER = 'one worker of ';

/** A piece is what an experiment runs whole: a group in a scan, and a unit in a search for one test's culprit. */
export class Suite {
  private readonly byId = new Map<string, SuiteTest[]>();

  constructor(
    readonly tests: SuiteTest[],
    readonly pieceKind: 'group' | 'unit',
  ) {
    for (const test of tests) {
      for (const id of [test.id, test.unit, test.group]) this.byId.set(id, [...this.testsOf(id), test]);
    }
  }

  /** The tests that the id of a test, a unit or a group stands for. */
  testsOf(id: string): SuiteTest[] {
    return this.byId.get(id) ?? [];
  }

  idsOf(id: string): string[] {
    return this.testsOf(id).map((test) => test.id);
  }

  test(id: string): SuiteTest {
    return this.testsOf(id)[0];
  }

  pieceOf(id: string): string {
    return this.test(id)[this.pieceKind];
  }

  readonly inOwnOrder = (one: string, other: string) => {
    return this.tests.indexOf(this.test(one)) - this.tests.indexOf(this.test(other));
  };

  /** The pieces of these tests that come before the test's own, and that a plan could leave out. */
  earlierAmong(ids: string[], { id, dependencies }: SuiteTest): string[] {
    const pieces = unique(ids.map((other) => this.pieceOf(other)));
    const earlier = pieces.slice(0, pieces.indexOf(this.pieceOf(id)));
    return earlier.filter((piece) => !dependencies.includes(this.test(piece).project));
  }

  get pieces(): string[] {
    return unique(this.tests.map((test) => test[this.pieceKind]));
  }

  /** Would Playwright ever run these two at the same time? */
  canOverlap(oneId: string, otherId: string): boolean {
    const [one, other] = [this.test(oneId), this.test(otherId)];
    if (one.group === other.group || one.phase !== other.phase) return false;
    if (one.locks.includes(EXCLUSIVE) || other.locks.includes(EXCLUSIVE)) return false;
    return !one.locks.some((lock) => other.locks.includes(lock));
  }
}

export function unique<Value>(values: Iterable<Value>): Value[] {
  return [...new Set(values)];
}

/** Lists of the values that have the same key, in the order of their first members. */
export function groupBy<Value>(values: Value[], keyOf: (value: Value) => string): Value[][] {
  const groups = new Map<string, Value[]>();
  for (const value of values) {
    const key = keyOf(value);
    groups.set(key, [...(groups.get(key) ?? []), value]);
  }
  return [...groups.values()];
}

export function firstOfEach<Value>(values: Value[], keyOf: (value: Value) => string): Value[] {
  return groupBy(values, keyOf).map(([first]) => first);
}
