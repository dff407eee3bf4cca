// How much longer than its ideal time a run took, and why.
import type { Span } from '../../state/journal';
import * as advice from './advice';
import { type Shard, testTimeOf } from './attempts';
import { lengthOf } from './spans';
import { blocksOf, restartsIn, suspectsIn } from './suspects';

/** `lostMs` is how much of the run's length the cause accounts for, if that can be told. */
export type Cause = advice.Advice & { lostMs?: number };
type Measured = Cause & { lostMs: number };
export type Verdict = { tookMs: number; testMs: number; workers: number; limitMs: number; causes: Cause[] };

/** A shard is sampled this many times, so the work does not grow with the length of the run. */
const SAMPLES = 2000;
/** A cause is named if it cost this share of the run. */
const LEAST_SHARE = 0.1;
const MOST_CAUSES = 3;
/** From this load on, more tests at once only make each of them slower. */
const SATURATED = 0.85;

/** Shards start at different times, so the run is taken to be as long as its slowest shard. */
export function judge(shards: Shard[]): Verdict {
  const slowest = shards.reduce((a, b) => (lengthOf(b) > lengthOf(a) ? b : a));
  const tookMs = lengthOf(slowest);
  const workers = shards.reduce((sum, shard) => sum + shard.workers, 0);
  const testMs = testTimeOf(shards.flatMap(({ attempts }) => attempts));
  const limitMs = testMs / workers;
  const slowestLimitMs = testTimeOf(slowest.attempts) / slowest.workers;

  const uneven = { ...advice.unevenShards(slowest, shards), lostMs: slowestLimitMs - limitMs };
  const large = [...causesIn(slowest), uneven].filter(({ lostMs }) => lostMs > tookMs * LEAST_SHARE);
  const causes: Cause[] = advice.withoutContradictions(large.sort((a, b) => b.lostMs - a.lostMs));
  const lostMs = tookMs - limitMs;
  if (causes.length === 0 && lostMs > tookMs * 2 * LEAST_SHARE)
    causes.push({ ...advice.betweenTests(slowest), lostMs });

  const { load } = slowest;
  if (load !== undefined && load >= SATURATED) causes.push(advice.saturated(load));
  if (causes.length === 0) causes.push(advice.closeToIdeal(load, blocksOf(slowest.attempts).length > slowest.workers));
  return { tookMs, testMs, workers, limitMs, causes };
}

/** The suspect that explains the most idle time gets it, and the others compete for what is left. */
function causesIn(shard: Shard): Measured[] {
  const step = lengthOf(shard) / SAMPLES;
  if (step === 0) return [];
  const samplesOf = (spans: Span[], needs = 1) => {
    const running = new Map<number, number>();
    for (const { start, end } of spans) {
      const last = Math.min(Math.round((end - shard.start) / step), SAMPLES);
      for (let at = Math.max(Math.round((start - shard.start) / step), 0); at < last; at++) {
        running.set(at, (running.get(at) ?? 0) + 1);
      }
    }
    return new Map([...running].filter(([, number]) => number >= needs));
  };
  const restarts = restartsIn(shard);
  const busy = samplesOf([...shard.attempts, ...restarts]);
  const idle = Array.from({ length: SAMPLES }, (_, at) => Math.max(shard.workers - (busy.get(at) ?? 0), 0));
  const suspects = new Set(
    suspectsIn(shard, restarts).map((suspect) => ({
      ...suspect,
      samples: [...samplesOf(suspect.spans, suspect.needs).keys()],
    })),
  );

  const causes: Measured[] = [];
  while (causes.length < MOST_CAUSES && suspects.size > 0) {
    const costs = [...suspects].map((suspect) => {
      const idleMs = suspect.samples.reduce((sum, at) => sum + idle[at], 0) * step;
      return { suspect, lostMs: (idleMs + (suspect.heldMs ?? 0)) / shard.workers };
    });
    const { suspect, lostMs } = costs.reduce((a, b) => (b.lostMs > a.lostMs ? b : a));
    causes.push({ ...suspect.advice, lostMs });
    suspects.delete(suspect);
    for (const at of suspect.samples) idle[at] = 0;
  }
  return causes;
}
