import { nameOf, RUNNING } from './keys';
import { type Claim, isFree, type Want } from './rules';

export function describeWants(wants: Want[]): string {
  const named = wants.filter(({ anyOf }) => anyOf[0] !== RUNNING);
  return (named.length > 0 ? named : wants).map(({ what }) => what).join(' and ');
}

export function describeClaim(claim: Claim, now: number): string {
  return `for ${Math.round((now - claim.since) / 1000)} s by "${claim.test}" (${claim.who})`;
}

/** A line for each holder in the waiter's way or, if there is none, for each waiter ahead of it. */
export function describeObstacles(waiter: Claim, claims: Claim[], now: number): string {
  const others = claims.filter(({ owner }) => owner !== waiter.owner);
  const wanted = waiter.wants.flatMap(({ anyOf }) => anyOf);
  const holders = others.flatMap((claim) =>
    claim.holds
      .filter((held) => wanted.some((key) => !isFree(key, (taken) => taken === held)))
      .map((held) => `  ${nameOf(held)}  held ${describeClaim(claim, now)}`),
  );
  const ahead = others
    .filter(({ wants, since }) => wants.length > 0 && since <= waiter.since)
    .map((claim) => `  ${describeWants(claim.wants)}  awaited ${describeClaim(claim, now)}`);
  return (holders.length > 0 ? holders : ahead).join('\n');
}
