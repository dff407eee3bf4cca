// Where to hold which tests: just after each request that may have changed something.
import type { Hold } from '../plan';
import { type Exchange, hashOf } from '../probe/protocol';
import type { Suite } from '../suite';
import { isPersonal, type Recording, shapeOf } from './recording';

/** A change that is undone shows only while its test is held. One that stays also shows in another order. */
export const RANK = { undone: 2, write: 1, read: 0 } as const;

export type Suspect = {
  hold: Hold;
  rank: (typeof RANK)[keyof typeof RANK];
  /** The request before the point. A test that could not be watched has none, and is held by the clock. */
  write?: Exchange;
  undo?: Exchange;
};

/** A shorter body cannot be hit by a timer. */
const LEAST_BODY_MS = 20;
/** A point is tight if one of this many next requests is a write. */
const NEXT_REQUESTS = 2;

/** `shares` are the parts of an unwatched test's body after which it is held. The likeliest come first. */
export function findSuspects(suite: Suite, recording: Recording, shares: number[]): Suspect[] {
  const suspects = suite.tests.flatMap(({ id }) => {
    const holdAt = (point: Hold['point']) => ({ piece: suite.pieceOf(id), test: id, point });
    const bodyMs = recording.of(id)?.bodyMs ?? 0;
    const times = recording.isBlind(id) && bodyMs >= LEAST_BODY_MS ? shares : [];
    const timed = times.map((share) => ({ hold: holdAt({ ms: Math.round(bodyMs * share) }), rank: RANK.write }));
    const exchanges = recording.exchangesOf(id);
    const afterRequests = suspectRequests(id, suite, recording).map(({ write, ...rest }) => {
      const nth = exchanges.filter(({ name }) => name === write.name).indexOf(write) + 1;
      const next = exchanges.slice(exchanges.indexOf(write) + 1).slice(0, NEXT_REQUESTS);
      const isTight =
        write.seems !== 'stream' && next.some((later) => later === rest.undo || recording.writesOf(id).includes(later));
      return { hold: holdAt({ request: hashOf(write.name), nth, isTight }), write, ...rest };
    });
    return [...afterRequests, ...timed];
  });
  return suspects.sort((one, other) => other.rank - one.rank);
}

function suspectRequests(test: string, suite: Suite, recording: Recording) {
  const exchanges = recording.exchangesOf(test);
  const writes = recording.writesOf(test);
  const piece = suite.idsOf(suite.pieceOf(test));
  const inPiece = recording.writesOf(...piece);
  // A piece that is held after its last request might as well have ended, and each order has tried that.
  const isWatched = piece.every((id) => !recording.isBlind(id));
  const last = isWatched && piece.flatMap((id) => recording.exchangesOf(id)).at(-1);
  return exchanges.flatMap((write, index): (Omit<Suspect, 'hold'> & { write: Exchange })[] => {
    if (write === last) return [];
    // From here on, what other tests do can be pushed into its page.
    if (write.seems === 'stream') return [{ write, rank: RANK.write }];
    if (!writes.includes(write)) {
      // Looks can deceive, and a request that few tests send may be a write too.
      if (recording.usersOf(write.name) > 2) return [];
      const undo = exchanges
        .slice(index + 1)
        .find((later) => recording.areRelated(write, later) && flips(write, later));
      return [{ write, undo, rank: undo ? RANK.write : RANK.read }];
    }
    const undo = inPiece.slice(inPiece.indexOf(write) + 1).find((later) => recording.areRelated(write, later));
    return [{ write, undo, rank: undo && !recording.isCommon(shapeOf(write)) ? RANK.undone : RANK.write }];
  });
}

function flips(one: Exchange, other: Exchange): boolean {
  return one.name !== other.name || changedFields(one, other).length > 0;
}

function changedFields(write: Exchange, undo: Exchange | undefined): string[] {
  const fields = Object.keys(write.sent);
  return undo?.name === write.name ? fields.filter((field) => write.sent[field] !== undo.sent[field]) : [];
}

export function signatureOf({ write, hold }: Suspect): string {
  return write ? `${write.name} ${JSON.stringify(write.sent)}` : hold.test;
}

/** Would one of these overwrite the other's change, and so hide it? */
export function overwrite(one: Suspect, other: Suspect, recording: Recording): boolean {
  const [first, second] = [one.write, other.write];
  if (!first || first.name !== second?.name) return false;
  if (isPersonal(first) && !recording.shareAnAccount(one.hold.test, other.hold.test)) return false;
  if (one.rank === RANK.undone && signatureOf(one) === signatureOf(other)) return true;
  const changed = [...changedFields(first, one.undo), ...changedFields(second, other.undo)];
  const common = Object.keys(first.sent).filter((field) => field in second.sent);
  // A field that each leaves as it is, with values of their own, says what they write to: `{ key: 'theme', value }`.
  const haveOwnTargets = common.some((field) => !changed.includes(field) && first.sent[field] !== second.sent[field]);
  return !haveOwnTargets && common.some((field) => changed.includes(field));
}
