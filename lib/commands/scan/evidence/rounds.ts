// Which suspects are held together, and which tests run while they are.
import { firstOfEach, groupBy, type Suite, unique } from '../suite';
import { overwrite, RANK, signatureOf, type Suspect } from './points';
import { type Recording, shapeOf } from './recording';

/** How many changes of one shape are tried, if they are undone. If one turns out to be guilty, all are. */
const MOST_UNDONE = 8;
/** Requests that look like reads only fill up a round, and by no more than this. */
const MOST_READS = 4;

export function kindOf({ write, hold }: Suspect): string {
  return write ? shapeOf(write) : JSON.stringify(hold);
}

/**
 * Of the writes that stay, one stands for all that have its shape and are followed by the same requests. Tests that have
 * not been chosen yet are preferred, since a test can be held at only one point in a round.
 */
export function sample(suspects: Suspect[], recording: Recording): Suspect[] {
  const sequelOf = ({ write, hold, rank }: Suspect) => {
    if (!write || rank !== RANK.write || recording.isCommon(shapeOf(write))) return [];
    const exchanges = recording.exchangesOf(hold.test);
    return unique(exchanges.slice(exchanges.indexOf(write)).map(({ name }) => name)).sort();
  };
  const kinds = groupBy(suspects, (suspect) => [suspect.rank, kindOf(suspect), ...sequelOf(suspect)].join());
  const chosen: Suspect[] = [];
  const busyness = ({ hold }: Suspect) => chosen.filter((other) => other.hold.piece === hold.piece).length;
  for (const alike of kinds.sort((one, other) => one.length - other.length)) {
    const most = alike[0].rank === RANK.undone ? MOST_UNDONE : 1;
    const idlestFirst = alike.toSorted((one, other) => busyness(one) - busyness(other));
    chosen.push(...firstOfEach(idlestFirst, signatureOf).slice(0, most));
  }
  return suspects.filter((suspect) => chosen.includes(suspect));
}

/** The first suspects of the queue that can be held at the same time. */
export function nextRound(queue: Suspect[], most: number, suite: Suite, recording: Recording): Suspect[] {
  const round: Suspect[] = [];
  for (const suspect of queue) {
    const reads = round.filter(({ rank }) => rank === RANK.read).length;
    if (round.length === most || (suspect.rank === RANK.read && reads === MOST_READS)) break;
    const fits = (other: Suspect) =>
      suite.canOverlap(suspect.hold.piece, other.hold.piece) && !overwrite(suspect, other, recording);
    if (round.every(fits)) round.push(suspect);
  }
  return round;
}

/**
 * A few pieces that between them send every shape of request, and those that cannot be watched or that name what a
 * suspect wrote. If a reply to one of them changes, the other tests that ask for it are run next.
 */
export function cover(pieces: string[], round: Suspect[], suite: Suite, recording: Recording): string[] {
  const written = new Set(round.flatMap(({ write }) => Object.values(write?.sent ?? {})));
  const keysOf = (piece: string) => {
    return suite.testsOf(piece).flatMap(({ id }) => {
      const exchanges = recording.exchangesOf(id);
      const named = exchanges.flatMap(({ name, sent }) => {
        const values = Object.values(sent).filter((value) => written.has(value) && !recording.isCommon(value));
        return values.map((value) => `${name} ${value}`);
      });
      return [...exchanges.map(shapeOf), ...named, ...(recording.isBlind(id) ? [id] : [])];
    });
  };
  const widestFirst = pieces.map((piece) => ({ piece, keys: unique(keysOf(piece)) }));
  widestFirst.sort((one, other) => other.keys.length - one.keys.length);
  const covered = new Set<string>();
  const chosen = new Set<string>();
  for (const { piece, keys } of widestFirst) {
    if (keys.some((key) => !covered.has(key))) chosen.add(piece);
    for (const key of keys) covered.add(key);
  }
  return pieces.filter((piece) => chosen.has(piece));
}
