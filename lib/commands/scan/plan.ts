// What one experiment runs, and how that is written on a command line.

/**
 * Where a test is held: when its `nth` request with this key has been answered, or `ms` into its body. A point is tight
 * if another write follows so soon that a page's script could send it before the hold takes effect.
 */
export type Point = { request: string; nth: number; isTight: boolean } | { ms: number };

export type Hold = { piece: string; test: string; point: Point };

export type Plan = {
  /** These run to their ends, one after another. */
  before: string[];
  /** Then these run up to their points, one after another. At the end they go on, the last one first. */
  held: Hold[];
  /** These run side by side in the meantime. */
  during: string[];
  /** For a control: the held tests wait at least this long, as they did in the experiment. */
  leastHoldMs?: number;
  /** Tests of `during` that wait for each other, and then begin after these delays, as they did in a real run. */
  starts?: { test: string; ms: number }[];
  /** Each piece gets a new worker, and so runs every `beforeAll` and `afterAll` hook that it has. */
  isApart?: boolean;
};

export function inOrder(pieces: string[]): Plan {
  return { before: pieces, held: [], during: [] };
}

export function isSequence({ held, during }: Plan): boolean {
  return held.length + during.length === 0;
}

export function piecesOf({ before, held, during }: Plan): string[] {
  return [...before, ...held.map(({ piece }) => piece), ...during];
}

export function holdWord({ piece, test, point }: Hold): string {
  const where = 'ms' in point ? [point.ms] : [point.request, point.nth, ...(point.isTight ? ['t'] : [])];
  return `${piece}:${test}:${where.join('.')}`;
}

/** Words that no shell changes: `ID` runs before, `ID:TEST:POINT` is held, `+ID` runs in the meantime, and `+TEST:MS` is a start. */
export function wordsOf({ before, held, during, starts = [] }: Plan): string[] {
  const beside = [...during, ...starts.map(({ test, ms }) => `${test}:${ms}`)];
  return [...before, ...held.map(holdWord), ...beside.map((word) => `+${word}`)];
}

export function readWords(words: string[]): Plan {
  if (words.some((word) => word.includes('='))) return readDelays(words);
  const plan = inOrder([]);
  for (const word of words) {
    const [piece, test, where = ''] = word.split(':');
    const [request, nth, mark] = where.split('.');
    const point = nth ? { request, nth: Number(nth), isTight: mark === 't' } : { ms: Number(where) };
    if (test && piece.startsWith('+')) (plan.starts ??= []).push({ test: piece.slice(1), ms: Number(test) });
    else if (test) plan.held.push({ piece, test, point });
    else if (piece.startsWith('+')) plan.during.push(piece.slice(1));
    else plan.before.push(piece);
  }
  return plan;
}

/** Release 0.2 printed `ID=MS`, the delay before a test's body, or `ID=last`. The test that fails came first. */
function readDelays(words: string[]): Plan {
  const [[victim, ownDelay], ...others] = words.map((word) => word.split('='));
  if (ownDelay === 'last') return { before: others.map(([id]) => id), held: [], during: [victim] };
  const held = others.map(([id, delay]) => {
    return { piece: id, test: id, point: { ms: Math.max(Number(ownDelay) - Number(delay), 0) } };
  });
  return { before: [], held, during: [victim] };
}
