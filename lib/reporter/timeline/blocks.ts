// Which tests had to run in one worker. A merged report does not hold the suites' modes, so this works them out.
import type { Suite, TestCase } from '@playwright/test/reporter';
import type { Span } from '../../state/journal';
import { isInOrder } from './spans';

/** Whether a file's tests ran like those of a file that is not parallel. A lock has the same effect, and gets the blame. */
export function ranAsOne(attempts: (Span & { worker: number; outcome: string; locks: string[] })[]): boolean {
  if (attempts.some(({ locks }) => locks.length > 0) || !isInOrder(attempts)) return false;
  // After a failure, the rest of the file may go to another worker.
  const failures = attempts.filter(({ outcome }) => outcome === 'failed').length;
  return new Set(attempts.map(({ worker }) => worker)).size <= failures + 1;
}

/** `file` is given if all of its tests ran one after another. */
export function ownerOf(test: TestCase, file: Suite | undefined): Suite | TestCase {
  const serialMark = markOf(test);
  const isSameBlock = (suite: Suite) => suite.allTests().every((other) => markOf(other) === serialMark);
  let owner: Suite | TestCase = test;
  for (let suite: Suite | undefined = test.parent; serialMark && suite && isSameBlock(suite); suite = suite.parent) {
    // A file that holds only one block is better known by the block's title.
    if (suite.type === 'project' || (owner.type === 'describe' && suite.entries().length === 1)) break;
    owner = suite;
  }
  const size = owner.type === 'test' ? 1 : owner.allTests().length;
  return file && file.allTests().length > size ? file : owner;
}

/** Where the test's outermost serial block is declared, if it has one. */
function markOf({ annotations }: TestCase): string | undefined {
  const serial = annotations.find(({ type }) => type === 'serial');
  return serial && `${serial.location?.file}:${serial.location?.line}`;
}

export function isSerial(suite: Suite): boolean {
  const marks = new Set(suite.allTests().map(markOf));
  return marks.size === 1 && !marks.has(undefined);
}

export function titleOf(owner: Suite | TestCase): string {
  return owner.titlePath().filter(Boolean).join(' › ');
}
