// What has been shown about a test, and what the recording adds to it.
import { type Cause, writesOf } from './causes';
import { type Change, changesIn } from './evidence/changes';
import { LINKED, type Recording } from './evidence/recording';
import type { Plan } from './plan';
import type { Exchange } from './probe/protocol';
import type { Outcome } from './runs/job';
import { type Suite, type SuiteTest, unique } from './suite';

export type Kind = 'clash' | 'needs' | 'broken-by' | 'flaky' | 'failing' | 'unexplained';

/** Why a failure has no cause. */
export type Doubt = 'not repeated' | 'data left behind' | 'held' | 'rate limit' | 'set-up' | 'not searched' | 'resets';

/** Either side is missing if the recording does not show it. */
export type Shared = { write?: Exchange; change?: Change; isLinked: boolean };

export type Finding = {
  kind: Kind;
  test: SuiteTest;
  others: SuiteTest[];
  causes: Cause[];
  /** A plan in which the test fails, unless it takes the whole suite. */
  plan?: Plan;
  /** The changes that every failure had. */
  changes: Change[];
  shared: Shared;
  isConfirmed?: boolean;
  /** For the kinds that name no other test. */
  error?: string;
  doubt?: Doubt;
};

export function findingAlone(kind: Kind, test: SuiteTest, more: Partial<Finding>): Finding {
  return { kind, test, others: [], causes: [], changes: [], shared: { isLinked: false }, ...more };
}

export function commonChanges(failures: Outcome[], passes: Outcome[]): Change[] {
  const [first = [], ...rest] = failures.map((failure) => changesIn(failure, passes));
  return first.flatMap((change) => {
    const isIn = (changes: Change[], field: string) =>
      changes.some(({ exchange, fields }) => exchange.name === change.exchange.name && fields.includes(field));
    const fields = change.fields.filter((field) => rest.every((changes) => isIn(changes, field)));
    return fields.length > 0 ? { ...change, fields } : [];
  });
}

/** The tests to name, and the write and the change that belong together best. */
export function attribute(causes: Cause[], changes: Change[], suite: Suite, recording: Recording) {
  const best = causes.map((cause) => {
    const writes = writesOf(cause, suite, recording);
    const pairs = writes.flatMap((one) =>
      changes.map((change) => ({ ...one, change, link: recording.link(one.write, [change]) })),
    );
    const linked = pairs.sort((one, other) => other.link - one.link).find(({ link }) => link >= LINKED);
    // With no link, a write is named only if the cause has no other of its own.
    const own = writes.filter(({ write }) => cause.is === 'held' || !recording.isCommon(write.name));
    const isOnly = unique(own.map(({ write }) => write.name)).length === 1;
    return { cause, linked, write: linked?.write ?? (isOnly ? own[0].write : undefined) };
  });
  const others = best.flatMap(({ cause, linked }) => {
    if (cause.is === 'held') return suite.test(cause.suspect.hold.test);
    const tests = suite.testsOf(cause.piece);
    // A block is named whole for an order, since all of it has to run.
    return cause.is !== 'before' && linked ? suite.test(linked.test) : tests;
  });
  const main = best.find(({ linked }) => linked) ?? best.at(0);
  const shared: Shared = {
    write: main?.write,
    change: main?.linked?.change ?? changes.at(-1),
    isLinked: main?.linked !== undefined,
  };
  return { others, shared };
}
