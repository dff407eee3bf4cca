// Arithmetic on stretches of time.
import type { Span } from '../../state/journal';

export const lengthOf = ({ start, end }: Span) => end - start;
export const total = (spans: Span[]) => spans.reduce((sum, span) => sum + lengthOf(span), 0);

/** Not `Math.min(...all)`, which overflows the stack on a long list. */
export function spanOf(spans: Span[]): Span {
  const widen = (a: Span, b: Span) => ({ start: Math.min(a.start, b.start), end: Math.max(a.end, b.end) });
  return spans.reduce(widen, { start: Infinity, end: -Infinity });
}

/** The time in which at least one of them was going on. */
export function covered(spans: Span[]): number {
  let [sum, until] = [0, -Infinity];
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    sum += Math.max(end - Math.max(start, until), 0);
    until = Math.max(until, end);
  }
  return sum;
}

export function groupBy<Item, Key>(items: Item[], keysOf: (item: Item) => Key[]): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    for (const key of keysOf(item)) {
      const group = groups.get(key) ?? [];
      group.push(item);
      groups.set(key, group);
    }
  }
  return groups;
}

/** Clocks are read to the millisecond, so a test may seem to end just after the next has begun. */
const CLOCK_ERROR_MS = 5;

export function isInOrder(spans: Span[]): boolean {
  const sorted = spans.toSorted((a, b) => a.start - b.start);
  return sorted.every((span, index) => index === 0 || sorted[index - 1].end - CLOCK_ERROR_MS <= span.start);
}
