export type Shard<Unit> = { units: Unit[]; cost: number };

/** Exchanges stop once the slowest shard is this close to the mean: recorded durations are no more exact. */
const CLOSE_ENOUGH = 1.01;
const MAX_EXCHANGES = 200;

/** Divides units among shards so that the slowest ends early. Every shard works this out, so nothing in it is random. */
export function plan<Unit extends { cost: number }>(units: Unit[], count: number): Shard<Unit>[] {
  const shards = Array.from({ length: count }, (): Shard<Unit> => ({ units: [], cost: 0 }));
  for (const unit of units.toSorted((a, b) => b.cost - a.cost)) {
    const fastest = shards.reduce((a, b) => (b.cost < a.cost ? b : a));
    fastest.units.push(unit);
    fastest.cost += unit.cost;
  }
  // Longest-first alone can be a third off when the units are few and large.
  const mean = shards.reduce((sum, shard) => sum + shard.cost, 0) / count;
  for (let round = 0; round < MAX_EXCHANGES; round++) {
    const slowest = shards.reduce((a, b) => (b.cost > a.cost ? b : a));
    if (slowest.cost <= mean * CLOSE_ENOUGH || !relieve(slowest, shards)) break;
  }
  return shards;
}

/** Makes the move or swap with another shard that helps the slowest most. False when none helps. */
function relieve<Unit extends { cost: number }>(slowest: Shard<Unit>, shards: Shard<Unit>[]): boolean {
  let best: { other: Shard<Unit>; given: Unit; taken?: Unit; gain: number } | undefined;
  for (const other of shards) {
    for (const taken of [undefined, ...other.units]) {
      for (const given of slowest.units) {
        const moved = given.cost - (taken?.cost ?? 0);
        const gain = Math.min(moved, slowest.cost - other.cost - moved);
        if (gain > (best?.gain ?? 0)) best = { other, given, taken, gain };
      }
    }
  }
  if (!best) return false;
  move(best.given, slowest, best.other);
  if (best.taken) move(best.taken, best.other, slowest);
  return true;
}

function move<Unit extends { cost: number }>(unit: Unit, from: Shard<Unit>, to: Shard<Unit>): void {
  from.units.splice(from.units.indexOf(unit), 1);
  from.cost -= unit.cost;
  to.units.push(unit);
  to.cost += unit.cost;
}
