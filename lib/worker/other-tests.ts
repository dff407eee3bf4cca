// What the run's journal says about the tests that may have made one fail.
import type { TestMark } from '../state/journal';

/** The other workers' tests that have run at any moment since this slot's test began, in the order of their starts. */
export function testsBeside(marks: TestMark[], ownSlot: number): string[] {
  const start = marks.findLastIndex(({ kind, slot }) => kind === 'test began' && slot === ownSlot);
  if (start < 0) return [];
  // By slot, so that the test of a worker that crashed ends when its replacement begins one.
  const latest = new Map(marks.slice(0, start).map(({ slot }, index) => [slot, index]));
  return marks.flatMap((mark, index) => {
    const overlaps = index > start || latest.get(mark.slot) === index;
    return mark.kind === 'test began' && mark.slot !== ownSlot && overlaps ? mark.test : [];
  });
}

/** The tests that have used the account in this run, the latest first. */
export function earlierTestsOn(marks: TestMark[], username: string): string[] {
  const ended = marks.flatMap((mark) => (mark.kind === 'test ended' && mark.usernames.includes(username) ? mark : []));
  return ended.map(({ test }) => test).reverse();
}
