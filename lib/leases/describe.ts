import { keptOutBy, nameOf, RUNNING } from './keys';
import type { Claim, Want } from './rules';

const MOST_LINES = 10;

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
  const wanted = new Set(waiter.wants.flatMap(({ anyOf }) => anyOf));
  const holders = others.flatMap((claim) =>
    claim.holds
      .filter((held) => keptOutBy(held).some((key) => wanted.has(key)))
      .map((held) => `  ${nameOf(held)}  held ${describeClaim(claim, now)}`),
  );
  const ahead = others
    .filter(({ wants, since }) => wants.length > 0 && since <= waiter.since)
    .map((claim) => `  ${describeWants(claim.wants)}  requested ${describeClaim(claim, now)}`);
  const lines = holders.length > 0 ? holders : ahead;
  const more = lines.length > MOST_LINES ? [`  and ${lines.length - MOST_LINES} more`] : [];
  return [...lines.slice(0, MOST_LINES), ...more].join('\n');
}
