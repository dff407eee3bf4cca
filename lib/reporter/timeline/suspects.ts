// The things that may have delayed a shard. The verdict decides what each has cost.
import { isAccount } from '../../leases/keys';
import type { Span } from '../../state/journal';
import * as advice from './advice';
import { type Attempt, type Shard, testTimeOf } from './attempts';
import { groupBy, lengthOf, total } from './spans';

/** It may have kept workers idle whenever `needs` of its spans were running at once. It held its own for `heldMs`. */
export type Suspect = { advice: advice.Advice; spans: Span[]; needs?: number; heldMs?: number };

/** The time between two tests of a worker that had to start again. `cause` is the first of them. */
export type Restart = Span & { cause: Attempt };

/** If one block is more than this share of a lock's or a project's time, the block is what needs fixing. */
const DOMINANT_SHARE = 2 / 3;
/** A longer pause than this many times the shortest restart was spent waiting for something else. */
const LONGEST_RESTART = 3;

/** A tie goes to the earlier suspect. */
export function suspectsIn(shard: Shard, restarts: Restart[]): Suspect[] {
  const byCause = [...groupBy(restarts, ({ cause }) => [cause.outcome === 'failed'])];
  const restarting = byCause.map(([hasFailed, spans]) => {
    return { advice: advice.restarts(spans, hasFailed), spans, heldMs: total(spans) };
  });
  return [...waitsIn(shard), ...hooksIn(shard), ...serversIn(shard), ...restarting, ...limitsIn(shard)];
}

/** A pause before a test with a lock, or in another project, may have other reasons. */
export function restartsIn(shard: Shard): Restart[] {
  const pauses = [...groupBy(shard.attempts, ({ worker }) => [worker]).values()].flatMap((attempts) =>
    attempts.slice(1).flatMap((next, index) => {
      const cause = attempts[index];
      const isClear = next.project === cause.project && next.locks.every((name) => cause.locks.includes(name));
      return next.process !== cause.process && isClear ? { start: cause.end, end: next.start, cause } : [];
    }),
  );
  const longest = pauses.reduce((least, pause) => Math.min(least, lengthOf(pause)), Infinity) * LONGEST_RESTART;
  return pauses.map((pause) => ({ ...pause, end: Math.min(pause.end, pause.start + Math.max(longest, 0)) }));
}

/** The waits that hold a worker: for a role's accounts, or for a lock that another shard or run has. */
function waitsIn(shard: Shard): Suspect[] {
  const waits = shard.attempts.flatMap((attempt) => attempt.waits.map((wait) => ({ ...wait, attempt })));
  return [...groupBy(waits, ({ what }) => [what]).values()].map((same) => ({
    advice: isAccount(same[0].key) ? advice.scarceRole(same, shard) : advice.waitedForLock(same, shard),
    // A test that began late also ends late, when the other workers may have nothing left to do.
    spans: same.map((wait) => ({ start: wait.start, end: Math.min(wait.attempt.end, wait.end + lengthOf(wait)) })),
    heldMs: total(same),
  }));
}

function hooksIn({ attempts }: Shard): Suspect[] {
  const calls = attempts.flatMap(({ slowHooks }) => slowHooks);
  if (calls.length === 0) return [];
  const heldMs =
    total(attempts) -
    total(attempts.flatMap(({ waits, serverWaits }) => [...waits, ...serverWaits])) -
    testTimeOf(attempts);
  return [{ advice: advice.slowHooks(calls, heldMs), spans: calls, heldMs }];
}

function serversIn({ attempts }: Shard): Suspect[] {
  const waits = attempts.flatMap(({ serverWaits }) => serverWaits);
  return [...groupBy(waits, ({ what }) => [what])].map(([what, spans]) => ({
    advice: advice.servers(what, spans),
    spans,
    heldMs: total(spans),
  }));
}

/** What Playwright itself keeps from running side by side. */
function limitsIn(shard: Shard): Suspect[] {
  const isSpread = (attempts: Attempt[]) => {
    const most = total(attempts) * DOMINANT_SHARE;
    return blocksOf(attempts).every((block) => total(block) <= most);
  };
  const locks = [...groupBy(shard.attempts, ({ locks }) => locks)]
    .filter(([name, spans]) => name === advice.EXCLUSIVE_LOCK || isSpread(spans))
    .map(([name, spans]) => ({ advice: advice.lock(name, spans, shard), spans }));
  const projects = [...groupBy(shard.attempts, ({ project }) => [project])]
    .filter(([{ workers }, spans]) => workers < shard.workers && workers < blocksOf(spans).length && isSpread(spans))
    .map(([project, spans]) => ({ advice: advice.project(project, spans, shard), spans, needs: project.workers }));
  const blocks = blocksOf(shard.attempts).map((attempts) => ({
    advice: advice.longBlock(attempts, shard),
    // A block is not long because it had to wait, or because of its hooks.
    spans: attempts.map((attempt) => ({ start: attempt.end - testTimeOf([attempt]), end: attempt.end })),
  }));
  return [...locks, ...projects, ...blocks];
}

export const blocksOf = (attempts: Attempt[]) => [...groupBy(attempts, ({ block }) => [block]).values()];
