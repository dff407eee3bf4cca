// Failures in runs of the whole suite. Its own order and the reverse put every pair both ways round.
import { changesIn } from './evidence/changes';
import { Recording } from './evidence/recording';
import { inOrderFailure, parallelFailure } from './failure';
import type { Investigation } from './investigation';
import { inOrder } from './plan';
import type { Outcome } from './runs/job';
import { outcomeIn, type Run } from './runs/runner';
import { groupBy, type SuiteTest, unique } from './suite';

export async function scanOrders(investigation: Investigation, baseline: Run, parallel: Run): Promise<void> {
  const { lab, trials, judge } = investigation;
  const { suite } = lab;
  const phases = groupBy(suite.pieces, (piece) => String(suite.test(piece).phase)).filter(({ length }) => length > 1);
  const reversed: Run[] = [];
  for (const pieces of phases) reversed.push(await lab.run(inOrder(pieces.toReversed()), 'in reverse order'));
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
  if (!lab.options.isPerWorker) await recordWithAllHooks(investigation, baseline, reversed);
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

/** One worker runs `beforeAll` with the first of its tests, and `afterAll` with the last. Several run them with any. */
async function recordWithAllHooks(investigation: Investigation, baseline: Run, reversed: Run[]): Promise<void> {
  const { lab, trials } = investigation;
  const hasOtherHooks = ({ test, status, hooks }: Outcome) =>
    status === 'passed' && lab.outcomesOf(test, 'passed')[0].hooks !== hooks;
  const files = reversed
    .flatMap(({ outcomes }) => outcomes.filter(hasOtherHooks))
    .map(({ test }) => lab.suite.test(test).file);
  const pieces = lab.suite.pieces.filter((piece) => files.includes(lab.suite.test(piece).file));
  if (pieces.length === 0) return;
  const plan = { ...inOrder(unique([...trials.neededBy(pieces), ...pieces])), isApart: true };
  const { outcomes } = await lab.run(plan, 'each with its own beforeAll and afterAll');
  const better = (old: Outcome) => outcomes.find(({ test, status }) => test === old.test && status === 'passed') ?? old;
  investigation.recording = new Recording(baseline.outcomes.map(better));
}
