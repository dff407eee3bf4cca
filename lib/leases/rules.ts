// Who may take what, and in which order. Pure functions: every waiter applies them to the same claims.
import { EXCLUSIVE, RUNNING } from './keys';

/** One thing to take: any one of these keys. Those from the position `rareFrom` on are for when no other is free. */
export type Want = { what: string; anyOf: string[]; rareFrom?: number };

/** What one process holds and waits for. */
export type Claim = {
  owner: string;
  /** For messages: the worker, shard and host, and the test that it runs. */
  who: string;
  test: string;
  /** When the test or its serial block arrived, by the store's clock. */
  since: number;
  holds: string[];
  /** The part of `holds` that it can hand back and wait for again, if that ends a deadlock. */
  spare: string[];
  /** Accounts that it has used and will come back to. Others take them only when nothing else is free. */
  prefers: string[];
  /** Taken all together or not at all. Empty unless it is waiting. */
  wants: Want[];
};

export type Decision = { action: 'take'; keys: string[] } | { action: 'wait' | 'hand back' | 'give up' };

export function isFree(key: string, isTaken: (key: string) => boolean): boolean {
  if (key === RUNNING) return !isTaken(EXCLUSIVE);
  return !isTaken(key) && !(key === EXCLUSIVE && isTaken(RUNNING));
}

export function decide(owner: string, claims: Claim[]): Decision {
  const { queue, stuck } = lineUp(claims);
  const held = new Holdings(claims);
  const demand = demandOf(claims);
  // What an earlier waiter could use is kept for it, up to the first thing that it cannot have yet. So a waiter for
  // several things is never starved, and one that lacks a scarce account does not sit on the plentiful ones.
  const reserved = new Set<string>();
  for (const waiter of queue) {
    const keys = pick(waiter, (key) => reserved.has(key) || held.byOthersThan(waiter, key), demand);
    const lacking = waiter.wants[keys.length];
    if (waiter.owner === owner) return lacking ? { action: 'wait' } : { action: 'take', keys };
    for (const key of lacking?.anyOf.length === 1 ? [...keys, ...lacking.anyOf] : keys) reserved.add(key);
  }
  return breakDeadlock(owner, stuck);
}

export function canAllBeMet(wants: Pick<Want, 'anyOf'>[], isTaken: (key: string) => boolean = () => false): boolean {
  const keys = assign(wants, ({ anyOf }, accepts) => anyOf.find((key) => isFree(key, isTaken) && accepts(key)));
  return keys.length === wants.length;
}

export function commonOf({ anyOf, rareFrom }: Want): string[] {
  return rareFrom === undefined ? anyOf : anyOf.slice(0, rareFrom);
}

/**
 * A key of its own for each want, as far as the first that can have none. Wants may overlap, so an earlier one moves to
 * another key if a later one needs its first choice. `choose` gives a want's best key that `accepts` agrees to.
 */
function assign<One>(
  wants: One[],
  choose: (want: One, accepts: (key: string) => boolean) => string | undefined,
): string[] {
  const keys: string[] = [];
  const place = (position: number, tried: Set<string>): boolean => {
    const canBeFreed = (key: string) => {
      if (tried.has(key)) return false;
      tried.add(key);
      return place(keys.indexOf(key), tried);
    };
    const want = wants[position];
    const key = choose(want, (one) => !keys.includes(one)) ?? (keys.length > 0 ? choose(want, canBeFreed) : undefined);
    if (key !== undefined) keys[position] = key;
    return key !== undefined;
  };
  wants.every((_, position) => place(position, new Set()));
  return keys;
}

/** The keys that the waiter would take. It leaves alone what is rare or what a waiter with less choice could use. */
function pick(waiter: Claim, isTaken: (key: string) => boolean, demand: Demand): string[] {
  return assign(waiter.wants, (want, accepts) => {
    const usable = (key: string) => isFree(key, isTaken) && accepts(key);
    const bestOf = (keys: string[]) =>
      waiter.prefers.find((key) => keys.includes(key) && usable(key)) ??
      keys.find((key) => !demand.preferred.has(key) && usable(key)) ??
      keys.find(usable);
    const common = commonOf(want);
    const unsought = common.filter((key) => demand.leastChoice.get(key) === want.anyOf.length);
    return (
      bestOf(unsought) ?? (unsought.length < want.anyOf.length ? (bestOf(common) ?? bestOf(want.anyOf)) : undefined)
    );
  });
}

/** `leastChoice` has, for each key, how many keys the most particular want of it would take. */
type Demand = { preferred: Set<string>; leastChoice: Map<string, number> };

function demandOf(claims: Claim[]): Demand {
  const leastChoice = new Map<string, number>();
  for (const { anyOf } of new Set(claims.flatMap(({ wants }) => wants))) {
    for (const key of anyOf) leastChoice.set(key, Math.min(anyOf.length, leastChoice.get(key) ?? Infinity));
  }
  return { preferred: new Set(claims.flatMap(({ prefers }) => prefers)), leastChoice };
}

/**
 * Waiters in order of arrival, except that one comes after the waiters that hold what it needs: a serial block may
 * ask for more halfway through. Those who need each other's holdings fit nowhere in the queue, and are stuck.
 */
function lineUp(claims: Claim[]): { queue: Claim[]; stuck: Claim[] } {
  const waiting = claims.filter((claim) => claim.wants.length > 0);
  waiting.sort((a, b) => a.since - b.since || (a.owner < b.owner ? -1 : 1));
  const held = new Holdings(waiting);
  const queue: Claim[] = [];
  for (;;) {
    const next = waiting.find((one) => canAllBeMet(one.wants, (key) => held.byOthersThan(one, key)));
    if (!next) return { queue, stuck: waiting };
    queue.push(...waiting.splice(waiting.indexOf(next), 1));
    held.remove(next);
  }
}

/** One waiter in the cycle backs off: the latest that can hand something back, or else the latest. */
function breakDeadlock(owner: string, stuck: Claim[]): Decision {
  const obstructs = (claim: Claim, keys: string[]) =>
    stuck.some(
      (other) =>
        other !== claim && other.wants.some(({ anyOf }) => anyOf.some((key) => !isFree(key, (k) => keys.includes(k)))),
    );
  const cycle = stuck.filter((claim) => obstructs(claim, claim.holds));
  if (cycle.length < stuck.length) return breakDeadlock(owner, cycle);

  const flexible = cycle.findLast((claim) => obstructs(claim, claim.spare));
  if ((flexible ?? cycle.at(-1))?.owner !== owner) return { action: 'wait' };
  return { action: flexible ? 'hand back' : 'give up' };
}

class Holdings {
  private readonly holders = new Map<string, Set<Claim>>();

  constructor(claims: Claim[]) {
    for (const claim of claims) {
      for (const key of claim.holds) this.holders.set(key, (this.holders.get(key) ?? new Set<Claim>()).add(claim));
    }
  }

  byOthersThan(claim: Claim, key: string): boolean {
    const holders = this.holders.get(key);
    return holders !== undefined && holders.size > (holders.has(claim) ? 1 : 0);
  }

  remove(claim: Claim): void {
    for (const key of claim.holds) this.holders.get(key)?.delete(claim);
  }
}
