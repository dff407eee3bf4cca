// Failures in runs of the whole suite. Its own order and the reverse put every pair both ways round.
import { changesIn } from './evidence/changes';
import { Recording } from './evidence/recording';
import { inOrderFailure, parallelFailure } from './failure';
import type { Investigation } from './investigation';
import { inOrder } from './plan';
import { outcomeIn, type Run } from './runs/runner';
import { groupBy, type SuiteTest, unique } from './suite';

export async function scanOrders(investigation: Investigation, baseline: Run, parallel: Run): Promise<void> {
  const { lab, trials, judge } = investigation;
  const { suite } = lab;
  const phases = groupBy(suite.pieces, (piece) => String(suite.test(piece).phase)).filter(({ length }) => length > 1);
  const reversed: Run[] = [];
  for (const pieces of phases) reversed.push(...(await reverse(investigation, pieces.toReversed())));
  // With a server for each worker, a parallel run is only some more orders.
  const runs = [baseline, ...reversed, ...(lab.options.isPerWorker ? [parallel] : [])];
  const statusIn = (run: Run, { id }: SuiteTest) => outcomeIn(run, id)?.status;

  // With no reset, a test may fail only because the suite has now run several times.
  const again = new Map<number, Run>();
  const failsInItsOwnOrder = async (victim: SuiteTest) => {
    const pieces = suite.pieces.filter((piece) => suite.test(piece).phase <= victim.phase);
    const run = again.get(victim.phase) ?? (await lab.run(inOrder(pieces), 'in its own order again'));
    again.set(victim.phase, run);
    return statusIn(run, victim) !== 'passed';
  };

  for (const victim of suite.tests) {
    const [failedIn, passedIn] = ['failed', 'passed'].map((status) =>
      runs.find((run) => statusIn(run, victim) === status),
    );
    if (!failedIn) continue;
    const failsAlone = await trials.fails(victim, []);
    if (failsAlone && !passedIn) {
      if (!(await judge.isFlaky(victim)) && statusIn(parallel, victim) !== 'passed') judge.addAlone(victim, 'failing');
    } else if (failsAlone && !judge.canReset && (await failsInItsOwnOrder(victim))) {
      await judge.giveUp(victim);
    } else {
      const failures = inOrderFailure(investigation, victim, failedIn, failsAlone ? passedIn : undefined);
      await investigation.explain(...failures);
    }
  }
  await judge.confirm();
}

/** For a failure on several workers that no finding accounts for: replays the timing of the tests around it. */
export async function replay(investigation: Investigation, victim: SuiteTest, parallel: Run, baseline: Run) {
  const { trials, judge, lab, recording } = investigation;
  const failure = parallelFailure(investigation, victim, parallel);
  if (!failure || judge.isUnreliable(victim) || investigation.findingsFor(failure).length > 0) return;
  // If no reply has changed, the cause may be load, for which any neighbour would be blamed.
  const hasTrace = changesIn(failure.outcome, lab.outcomesOf(victim.id, 'passed')).length > 0;
  const causes = failure.causes.filter(
    ({ piece }) => hasTrace && lab.suite.idsOf(piece).some((id) => recording.mayWrite(id)),
  );
  if (!(await trials.fails(victim, []))) await investigation.explain({ ...failure, causes });
  else if (judge.canReset) await investigation.explain(...inOrderFailure(investigation, victim, parallel, baseline));
  else await judge.giveUp(victim);
  await judge.confirm();
}

/**
 * A worker keeps tests with the same hooks or options together, whatever the plan. It also runs `beforeAll` only with
 * the first of its tests, where several workers run it with any. Such tests run once more, each on a new worker.
 */
async function reverse(investigation: Investigation, pieces: string[]): Promise<Run[]> {
  const { lab, recording } = investigation;
  const { suite } = lab;
  const run = await lab.run(inOrder(pieces), 'in reverse order');
  const hooksMoved = run.outcomes.filter(({ test, status, hooks }) => {
    return status === 'passed' && lab.outcomesOf(test, 'passed')[0].hooks !== hooks;
  });
  const files = hooksMoved.map(({ test }) => suite.test(test).file);
  const ran = unique(run.tests.map(({ group }) => group));
  const again = pieces.filter((piece, at) => ran[at] !== piece || files.includes(suite.test(piece).file));
  if (again.length === 0) return [run];

  const apart = await lab.run({ ...inOrder(again), isApart: true }, 'in reverse order, each on a new worker');
  const passed = apart.outcomes.filter(({ status }) => status === 'passed');
  investigation.recording = new Recording([...suite.tests.flatMap(({ id }) => recording.of(id) ?? []), ...passed]);
  return [run, apart];
}
