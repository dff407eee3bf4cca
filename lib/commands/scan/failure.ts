// A failure, with the pieces that may have caused it.
import { type Cause, keyOf } from './causes';
import type { Suspect } from './evidence/points';
import type { Recording } from './evidence/recording';
import type { Finding } from './finding';
import type { Lab } from './lab';
import type { Outcome } from './runs/job';
import { outcomeIn, type Run } from './runs/runner';
import { firstOfEach, type SuiteTest } from './suite';

/** A change that the server undoes by itself may outlast its test by this long. */
const AFTERMATH_MS = 3000;

type Evidence = { lab: Lab; recording: Recording };

export type Failure = {
  victim: SuiteTest;
  outcome: Outcome;
  run: Run;
  causes: Cause[];
  isInOrder?: boolean;
  /** The test fails alone, and the causes are what it has passed after. */
  isNeeded?: boolean;
};

/** For a test that has failed in this run, on one worker. With `passedIn`, it also fails alone. */
export function inOrderFailure({ lab }: Evidence, victim: SuiteTest, run: Run, passedIn?: Run): Failure[] {
  const ids = lab.sharedWith(passedIn ?? run, victim).outcomes.map(({ test }) => test);
  const causes = lab.suite
    .earlierAmong(ids, victim)
    .map((piece, position): Cause => ({ is: 'before', piece, position }));
  const outcome = outcomeIn(run, victim.id);
  const kind = { isInOrder: true, isNeeded: passedIn !== undefined };
  return outcome ? [{ victim, outcome, run: lab.sharedWith(run, victim), causes, ...kind }] : [];
}

/** Its causes are the tests that ran at about the same time, in a real run on several workers. */
export function parallelFailure({ lab }: Evidence, victim: SuiteTest, run: Run): Failure | undefined {
  const outcome = outcomeIn(run, victim.id);
  if (outcome?.status !== 'failed') return undefined;
  const causes = run.outcomes.flatMap(({ test, began, ended, status }, position): Cause[] => {
    const isNear = status !== 'skipped' && began < outcome.ended && ended > outcome.began - AFTERMATH_MS;
    if (!isNear || !lab.suite.canOverlap(test, victim.id)) return [];
    const timing = { test, victim: victim.id, ms: began - outcome.began };
    return [{ is: 'beside', piece: lab.suite.pieceOf(test), position, ...timing }];
  });
  return { victim, outcome, run: lab.sharedWith(run, victim), causes: firstOfEach(causes, ({ piece }) => piece) };
}

/** Its causes were held while the test ran, ran while it was held, or had ended before. */
export function heldFailure({ lab, recording }: Evidence, outcome: Outcome, run: Run, suspects: Suspect[]): Failure {
  const ownPiece = lab.suite.pieceOf(outcome.test);
  const own = suspects.find(({ hold }) => hold.piece === ownPiece);
  const window = own && outcomeIn(run, own.hold.test)?.held;
  const causes = run.outcomes.flatMap(({ test, began, held }, position): Cause[] => {
    const piece = lab.suite.pieceOf(test);
    const suspect = suspects.find(({ hold }) => hold.test === test);
    if (piece === ownPiece) return [];
    if (window && began >= window.from && began < window.to) return [{ is: 'inside', piece, position, suspect: own }];
    if (suspect && held && held.from <= outcome.ended) return [{ is: 'held', piece, position, suspect }];
    const isHeld = suspects.some(({ hold }) => hold.piece === piece);
    return recording.mayWrite(test) && !isHeld && began < outcome.ended ? [{ is: 'before', piece, position }] : [];
  });
  return { victim: lab.suite.test(outcome.test), outcome, run, causes: firstOfEach(causes, (cause) => keyOf([cause])) };
}

/** Did the finding's conditions hold in this failure? */
export function isPresent(finding: Finding, { outcome, run, causes }: Failure): boolean {
  const theirs = finding.others.map(({ id }) => run.outcomes.filter(({ test }) => test === id));
  if (finding.kind === 'needs') return theirs.some((own) => !own.some(({ ended }) => ended <= outcome.began));
  if (finding.kind === 'broken-by') return theirs.every((own) => own.some(({ began }) => began <= outcome.ended));
  // Where exactly the other test stood makes no new finding.
  const isLike = (one: Cause, other: Cause) =>
    other.piece === one.piece && (one.is === 'before' || other.is !== 'before');
  return finding.causes.every((one) => causes.some((other) => isLike(one, other)));
}
