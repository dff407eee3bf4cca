// Turns Playwright's results, of one run or of merged shards, into what the timeline shows.
import type { FullConfig, Suite, TestCase, TestResult } from '@playwright/test/reporter';
import { type ServerWait, WAITS_ATTACHMENT } from '../../servers/types';
import { processorLoad } from '../../state/processor';
import {
  EVENTS_ATTACHMENT,
  type HookTime,
  type SignIn,
  type Span,
  type TestEvents,
  type Wait,
} from '../../state/journal';
import { isSerial, ownerOf, ranAsOne, titleOf } from './blocks';
import { covered, groupBy, isInOrder, lengthOf, spanOf, total } from './spans';

/** Tests that Playwright gives to one worker, in order: a serial block, a file that is not parallel, or one test. */
export type Block = { kind: 'serial' | 'file' | 'test'; title: string };
export type Project = { name: string; workers: number };
export type AccountUse = Span & { username: string; role: string; isPooled: boolean };

/** One attempt at a test, with its hooks and fixtures. */
export type Attempt = Span & {
  title: string;
  outcome: 'passed' | 'failed' | 'skipped' | 'interrupted';
  retry: number;
  /** Its `parallelIndex`, which stays the same when a failure restarts the worker. */
  worker: number;
  /** Its `workerIndex`, which does not. */
  process: number;
  project: Project;
  block: Block;
  locks: string[];
  waits: Wait[];
  signIns: SignIn[];
  slowHooks: HookTime[];
  serverWaits: ServerWait[];
  accounts: AccountUse[];
};

/** One `playwright test` command. The name is empty if the report holds no other. `load` is its processor's. */
export type Shard = Span & { name: string; workers: number; attempts: Attempt[]; load?: number };

/** What one project did in one shard. */
type Part = ReturnType<typeof readProject>;

/** A quicker call of a hook counts as part of its test. */
const SLOW_HOOK_MS = 100;

/** The time that these attempts took, without their waits and slow hooks. */
export function testTimeOf(attempts: Attempt[]): number {
  return attempts.reduce(
    (sum, { waits, slowHooks, serverWaits }) => sum - covered([...waits, ...slowHooks, ...serverWaits]),
    total(attempts),
  );
}

/** Empty if no test ran, as with `--list`. */
export function readShards(config: FullConfig, root: Suite): Shard[] {
  // A merged report has a suite for each project of each shard. One event in it tells the shard of all its tests.
  const parts = root.suites.map(readProject).filter(({ attempts }) => attempts.length > 0);
  const runs = [...groupBy(parts, ({ told }) => (told ? [told.run] : [])).values()];
  const repeatsProject = new Set(parts.map(({ name }) => name)).size < parts.length;
  for (const part of parts.filter(({ told }) => !told)) {
    const isMerged = repeatsProject || runs.length > 1;
    const run = isMerged ? runs.find((run) => hasRoomFor(part, run)) : runs.at(0);
    if (run) run.push(part);
    else runs.push([part]);
  }
  return runs
    .sort(([a], [b]) => (a.told?.shard?.current ?? 0) - (b.told?.shard?.current ?? 0))
    .map((run, index) => {
      const [{ told }] = run;
      const attempts = run.flatMap((part) => part.attempts).sort((a, b) => a.start - b.start);
      const configured = told?.workers ?? Math.floor(config.workers / runs.length);
      const workers = attempts.reduce((most, { worker }) => Math.max(most, worker + 1), configured);
      const name = runs.length > 1 ? `shard ${told?.shard?.current ?? index + 1}` : '';
      const load = processorLoad(run.flatMap(({ samples }) => samples));
      return { name, workers, attempts, load, ...spanOf(attempts) };
    });
}

/** A project without the fixtures does not tell its shard. Any will do whose workers were free for it. */
function hasRoomFor(part: Part, run: Part[]): boolean {
  if (run.some(({ name }) => name === part.name)) return false;
  const attempts = [...run, part].flatMap((one) => one.attempts);
  return [...groupBy(attempts, ({ worker }) => [worker]).values()].every(isInOrder);
}

function readProject(suite: Suite) {
  const project = { name: suite.title, workers: suite.project()?.workers ?? Infinity };
  const files = suite.suites.map((file) => ({
    file,
    results: file.allTests().flatMap((test) => {
      const started = test.results.filter(({ parallelIndex, workerIndex }) => parallelIndex >= 0 && workerIndex >= 0);
      return started.map((result) => ({ test, result, told: attached<TestEvents>(result, EVENTS_ATTACHMENT) }));
    }),
  }));
  const allTold = files.flatMap(({ results }) => results.flatMap((one) => one.told));
  const samples = allTold.flatMap(({ processor }) => processor ?? []);
  const attempts = files.flatMap(({ file, results }) => {
    const read = results.map(({ test, result, told }) => ({ test, attempt: readAttempt(test, result, told) }));
    const isWhole = ranAsOne(read.map(({ attempt }) => attempt));
    const owners = groupBy(read, ({ test }) => [ownerOf(test, isWhole ? file : undefined)]);
    return [...owners].flatMap(([owner, members]) => {
      const kind = owner.type === 'test' ? 'test' : isSerial(owner) ? 'serial' : 'file';
      const block: Block = { kind, title: titleOf(owner) };
      return members.map(({ attempt }) => ({ ...attempt, project, block }));
    });
  });
  return { name: suite.title, told: allTold.at(0), samples, attempts };
}

function readAttempt(test: TestCase, result: TestResult, told: TestEvents[]): Omit<Attempt, 'project' | 'block'> {
  const start = result.startTime.getTime();
  // The duration leaves out fixtures that are off the test's clock, such as those that wait.
  // Stopping the worker after a failure is part of its restart.
  const steps = result.steps.filter(({ category, title }) => category !== 'hook' || title !== 'Worker Cleanup');
  const ends = [result, ...steps].map(({ startTime, duration }) => startTime.getTime() + Math.max(duration, 0));
  const end = Math.max(...ends, ...told.map((one) => one.end));
  const events = told.flatMap((one) => one.events);
  const hooks = events.filter((event) => event.kind === 'hook');
  const isOwn = (event: Span) => event.start >= start;
  const { status } = result;
  const isJudged = status !== 'skipped' && status !== 'interrupted';
  return {
    title: titleOf(test),
    outcome: isJudged ? (status === test.expectedStatus ? 'passed' : 'failed') : status,
    retry: result.retry,
    worker: result.parallelIndex,
    process: result.workerIndex,
    start,
    end,
    locks: [...new Set(told.flatMap(({ locks }) => locks))],
    waits: events.filter((event) => event.kind === 'wait').filter(isOwn),
    signIns: events.filter((event) => event.kind === 'sign-in'),
    slowHooks: hooks.filter((call) => isOwn(call) && lengthOf(call) >= SLOW_HOOK_MS),
    serverWaits: attached<ServerWait[]>(result, WAITS_ATTACHMENT).flat(),
    accounts: told.flatMap(({ events, end }) =>
      events.flatMap((event) => (event.kind === 'account' ? { ...event, end } : [])),
    ),
  };
}

function attached<Data>({ attachments }: TestResult, wanted: string): Data[] {
  return attachments.flatMap(({ name, body }) =>
    name === wanted && body ? [JSON.parse(body.toString()) as Data] : [],
  );
}
