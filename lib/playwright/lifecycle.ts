// All that the engine knows of the order in which Playwright runs things in a worker:
//
//   beforeAll hooks → the test, with its beforeEach and afterEach hooks → afterAll hooks → the next test, or nothing
//
// `beforeAll` gets the next test's `testInfo`, and `afterAll` the last one's. Each has test-scoped fixtures of its own.
// Playwright announces none of this, and may leave a worker idle after any test. This file turns what can be seen into
// plain events, and its checks fail where Playwright does not behave as described here.
import { test, type TestInfo } from '@playwright/test';
import { PlainError } from '../errors/messages';
import { playwrightChanged } from './changed';

/** Playwright's own fixtures use this value for `auto`. Its types list only `true`, which leaves out `beforeAll` and `afterAll`. */
export const ALSO_FOR_BEFORE_ALL = 'all-hooks-included' as unknown as true;

/** A turn is a test together with the `afterAll` hooks that follow it. Groups are compared by identity. */
export type Group = { kind: 'turn' | 'serial block' | 'beforeAll group' | 'workflow' };

/** What can use the engine. 'worker fixture' is `workerUser`, when a hook with no test-scoped fixture asks for it. */
export type Work = 'test' | 'beforeAll' | 'afterAll' | 'worker fixture';

export type LifecycleEvent =
  | { type: 'group began' | 'group ended'; group: Group }
  | { type: 'work began'; work: Work; locks: readonly string[] }
  | { type: 'work ended' }
  /** Playwright is running no test in this worker. It may be about to start one, or may never. */
  | { type: 'idle' }
  | { type: 'worker ended' };

/** Other workers may be waiting for what a turn holds, so its end is looked for far more often than that of a group. */
const POLL_MS = { inTurn: 2, otherwise: 100 };

const CANNOT_TELL_HOOKS = 'tests cannot be told from beforeAll and afterAll hooks';

export class Lifecycle {
  /** A clock that runs only while the worker is seen to be idle. A process that was suspended has not been idle. */
  idleMs = 0;
  /** Each with the function that tells whether a test is in it. */
  private readonly open = new Map<Group, (testInfo: TestInfo) => boolean>();
  private timer?: NodeJS.Timeout;

  /** `onPolled` gets the events that happen between two calls of the methods. */
  constructor(
    private readonly onPolled: (events: LifecycleEvent[]) => void,
    private readonly current = currentTest,
  ) {}

  /** Call it from a test-scoped fixture, as a test or a hook first needs the engine. */
  begin(testInfo: TestInfo): LifecycleEvent[] {
    const work = workOf(testInfo);
    const events = this.moveTo(testInfo);
    if (work === 'beforeAll') {
      // Playwright gives the annotations that such a hook adds to every test of its group in this worker.
      const mark = { type: 'beforeAll', description: 'the group keeps the accounts that this hook used' };
      testInfo.annotations.push(mark);
      events.push(this.enter('beforeAll group', ({ annotations }) => annotations.includes(mark)));
    } else if (!this.isIn('turn')) {
      // If a group's last test is skipped, its afterAll hooks run with that one.
      const isSkippedAfter = (other: TestInfo) => other.file === testInfo.file && other.expectedStatus === 'skipped';
      events.push(this.enter('turn', (other) => other === testInfo || isSkippedAfter(other)));
    }
    return [...events, { type: 'work began', work, locks: testInfo.locks }];
  }

  beginWorkerFixture(): LifecycleEvent[] {
    return [...this.moveTo(this.current()), { type: 'work began', work: 'worker fixture', locks: [] }];
  }

  end(): LifecycleEvent[] {
    this.schedulePoll();
    return [{ type: 'work ended' }];
  }

  close(): LifecycleEvent[] {
    clearTimeout(this.timer);
    return [{ type: 'worker ended' }];
  }

  /** What has happened since the last work ended. A timer calls this for as long as a group is open. */
  poll(): LifecycleEvent[] {
    const testInfo = this.current();
    if (testInfo) return this.leaveAllBut(testInfo);
    // The next test of any other group may be about to begin, so only a turn is known to be over.
    if (this.isIn('turn')) return this.leave((group) => group.kind === 'turn');
    this.idleMs += POLL_MS.otherwise;
    return [{ type: 'idle' }];
  }

  private schedulePoll(): void {
    clearTimeout(this.timer);
    if (this.open.size === 0) return;
    const tell = () => {
      const events = this.poll();
      if (events.length > 0) this.onPolled(events);
      this.schedulePoll();
    };
    this.timer = setTimeout(tell, this.isIn('turn') ? POLL_MS.inTurn : POLL_MS.otherwise).unref();
  }

  private moveTo(testInfo: TestInfo | undefined): LifecycleEvent[] {
    clearTimeout(this.timer);
    if (!testInfo) return this.leave(() => true);
    const events = this.leaveAllBut(testInfo);
    const block = serialBlockOf(testInfo);
    if (!block || this.isIn('serial block')) return events;
    return [...events, this.enter('serial block', (other) => serialBlockOf(other) === block)];
  }

  private leaveAllBut(testInfo: TestInfo): LifecycleEvent[] {
    return this.leave((group) => !this.open.get(group)?.(testInfo));
  }

  private leave(hasEnded: (group: Group) => boolean): LifecycleEvent[] {
    const ended = [...this.open.keys()].filter(hasEnded);
    for (const group of ended) this.open.delete(group);
    return ended.map((group) => ({ type: 'group ended', group }));
  }

  private enter(kind: Group['kind'], includes: (testInfo: TestInfo) => boolean): LifecycleEvent {
    const group = { kind };
    this.open.set(group, includes);
    return { type: 'group began', group };
  }

  private isIn(kind: Group['kind']): boolean {
    return [...this.open.keys()].some((group) => group.kind === kind);
  }
}

/** Notices the changes in Playwright that would make the events wrong, or give a hook the wrong options. */
export class LifecycleChecks {
  private readonly seen = new WeakSet<TestInfo>();
  private lastSerial?: { declared: object; block: object };
  /** The automatic fixtures that the running test or hook has had. */
  private had = { forAll: false, forTests: false };

  /** `declaredSerial` is the same object for all tests that the spec has put in one serial block (see `serial-blocks.ts`). */
  atStartOfTestOrHook(testInfo: TestInfo, declaredSerial: object | undefined): void {
    if (workOf(testInfo) === 'afterAll' && hasRunFully(testInfo) && !this.seen.has(testInfo)) {
      throw changed('an afterAll hook could get another account than the last test had');
    }
    this.seen.add(testInfo);
    this.had = { forAll: true, forTests: false };
    if (!declaredSerial) return;
    const block = serialBlockOf(testInfo);
    if (!block || (declaredSerial === this.lastSerial?.declared && block !== this.lastSerial.block)) {
      throw changed('the tests of a serial block could get different accounts');
    }
    this.lastSerial = { declared: declaredSerial, block };
  }

  atStartOfTest(): void {
    this.had.forTests = true;
  }

  /** A test has both kinds of automatic fixture, and a `beforeAll` or `afterAll` hook only those for all. */
  atEnd(testInfo: TestInfo): void {
    const { forAll, forTests } = this.had;
    this.had = { forAll: false, forTests: false };
    if (!hasRunFully(testInfo)) return;
    if (!forAll) throw changed("this hook's users were prepared with the project's options, and not with its own");
    if (forTests !== (workOf(testInfo) === 'test')) throw changed(CANNOT_TELL_HOOKS);
  }
}

/** After a failure or a skip, Playwright sets up no more fixtures. */
const hasRunFully = ({ status, expectedStatus }: TestInfo) => status === 'passed' && expectedStatus !== 'skipped';

/** What Playwright times: a test, a hook, or the callback of a modifier such as `test.skip`. */
type Runnable = { type: string; slot?: object };

/** The fixtures of a hook and of a test get the same `testInfo`, and only a private part of it tells them apart. */
function workOf(testInfo: TestInfo): Exclude<Work, 'worker fixture'> {
  const { _timeoutManager } = testInfo as { _timeoutManager?: { _running?: { runnable?: Runnable } } };
  const { type, slot } = _timeoutManager?._running?.runnable ?? {};
  if (!type) throw changed(CANNOT_TELL_HOOKS);
  if (type === 'beforeAll' || type === 'afterAll') return type;
  // A modifier that needs only worker fixtures runs among the beforeAll hooks, and like them has a time slot of its own.
  return slot && ['skip', 'fixme', 'fail', 'slow'].includes(type) ? 'beforeAll' : 'test';
}

/** A test is free to change its annotations, so each block is remembered. */
const serialBlocks = new WeakMap<TestInfo, object | undefined>();

/**
 * Something that is the same for all tests of one outermost serial block, and undefined outside any. Playwright
 * annotates them with the block's location object, which differs even between blocks that one loop declares.
 */
export function serialBlockOf(testInfo: TestInfo): object | undefined {
  const block = serialBlocks.get(testInfo) ?? testInfo.annotations.find(({ type }) => type === 'serial')?.location;
  serialBlocks.set(testInfo, block);
  return block;
}

export function currentTest(): TestInfo | undefined {
  try {
    return test.info();
    // eslint-disable-next-line no-restricted-syntax -- Throwing is how Playwright says that no test is running.
  } catch {
    return undefined;
  }
}

const changed = (consequence: string) => new PlainError(playwrightChanged(consequence));
