// The ways in which another piece can be placed beside a test, and the plan that places it so.
import type { Change } from './evidence/changes';
import { RANK, type Suspect } from './evidence/points';
import { LINKED, type Recording, shapeOf } from './evidence/recording';
import { type Hold, holdWord, inOrder, type Plan } from './plan';
import { splitWords } from './probe/fields';
import type { Exchange } from './probe/protocol';
import { type Suite, type SuiteTest, unique } from './suite';

export type Cause = {
  piece: string;
  /** Its place in the run that made it a suspect. Plans keep that order. */
  position: number;
} & (
  | { is: 'before' }
  /** It is held while the test runs. */
  | { is: 'held'; suspect: Suspect }
  /** It runs while the test is held, at `suspect`. */
  | { is: 'inside'; suspect: Suspect }
  /** Its `test` begins `ms` after the `victim`, or before it, as in a real run. */
  | { is: 'beside'; test: string; victim: string; ms: number }
);

export function keyOf(causes: Cause[]): string {
  const keys = causes.map((one) => `${one.piece} ${'suspect' in one ? holdWord(one.suspect.hold) : one.is}`);
  return keys.sort().join();
}

export function ownHoldIn(causes: Cause[]): Hold | undefined {
  return causes.find((cause) => cause.is === 'inside')?.suspect.hold;
}

/** `needed` are pieces that must have run first. A control gives `ownHold` without a cause that is inside it. */
export function planFor(victims: string[], causes: Cause[], needed: string[], ownHold = ownHoldIn(causes)): Plan {
  const sorted = causes.toSorted((one, other) => one.position - other.position);
  const piecesThatAre = (is: Cause['is']) => sorted.flatMap((cause) => (cause.is === is ? cause.piece : []));
  const held = sorted.flatMap((cause) => (cause.is === 'held' ? cause.suspect.hold : []));
  const placed = [...victims, ...causes.map(({ piece }) => piece)];
  const first = unique([...needed.filter((piece) => !placed.includes(piece)), ...piecesThatAre('before')]);
  if (ownHold) return { before: first, held: [...held, ownHold], during: piecesThatAre('inside') };
  const timed = sorted.filter((cause) => cause.is === 'beside');
  if (timed.length > 0) {
    const times = [{ test: timed[0].victim, ms: 0 }, ...timed];
    const starts = times.map(({ test, ms }) => ({ test, ms: ms - Math.min(...times.map((one) => one.ms)) }));
    return { before: first, held, during: [...victims, ...piecesThatAre('beside')], starts };
  }
  if (held.length === 0 && victims.length === 1) return inOrder([...first, ...victims]);
  return { before: first, held, during: victims };
}

/** The requests by which a cause may act, each with its test. */
export function writesOf(cause: Cause, suite: Suite, recording: Recording): { test: string; write: Exchange }[] {
  if (cause.is === 'held') {
    const { hold, write } = cause.suspect;
    const sent = recording.exchangesOf(hold.test);
    // After a read, the change in place is more likely that of the write before it.
    const latest = write && recording.writesOf(hold.test).findLast((one) => sent.indexOf(one) <= sent.indexOf(write));
    return write ? [{ test: hold.test, write: latest ?? write }] : [];
  }
  return suite.testsOf(cause.piece).flatMap(({ id }) => {
    const writes = recording.writesOf(id);
    return (writes.length > 0 ? writes : recording.exchangesOf(id)).map((write) => ({ test: id, write }));
  });
}

/** A likely cause is linked to the changes, or sends the kind of write that most often matters where it is placed. */
export type Ranked = { cause: Cause; score: number; isLinked: boolean; isLikely: boolean };

/** The likeliest first: by what links it to these changes, then by the kind of request that it sends and by its title. */
export function rank(
  causes: Cause[],
  victim: SuiteTest,
  changes: Change[],
  suite: Suite,
  recording: Recording,
): Ranked[] {
  const stemsOf = ({ titles }: SuiteTest) =>
    splitWords(titles.at(-1) ?? '').flatMap((word) => /^\D{4}/.exec(word) ?? []);
  const own = stemsOf(victim);
  const ranked = causes.map((cause) => {
    const links = writesOf(cause, suite, recording).map(({ test, write }) => {
      const isWrite = cause.is === 'held' || recording.writesOf(test).includes(write);
      return recording.link(write, changes) * (isWrite ? 1 : 0.2);
    });
    const [link, prior] = [Math.max(0, ...links), priorOf(cause, suite, recording)];
    const isLinked = link >= LINKED;
    const isNamesake = suite
      .testsOf(cause.piece)
      .flatMap(stemsOf)
      .some((stem) => own.includes(stem));
    return {
      cause,
      score: 2 * link + prior * (isNamesake ? 1.5 : 1),
      isLinked,
      isLikely: isLinked || prior >= RANK.undone,
    };
  });
  return ranked.sort((one, other) => other.score - one.score || other.cause.position - one.cause.position);
}

function priorOf(cause: Cause, suite: Suite, recording: Recording): number {
  if (cause.is === 'held') return cause.suspect.rank;
  const priors = suite.testsOf(cause.piece).map(({ id }) => {
    const writes = recording.writesOf(id);
    // Of two related writes one probably undoes the other, and a write that many tests send is probably harmless.
    const scores = writes.map((write) => {
      const isUndone = writes.some((other) => other !== write && recording.areRelated(write, other));
      return (isUndone ? RANK.write : RANK.undone) / recording.usersOf(shapeOf(write));
    });
    return Math.max(...scores, recording.isBlind(id) ? 0.5 : 0);
  });
  return Math.max(...priors);
}
