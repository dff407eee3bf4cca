// The scan's experiments, pointed at one test.
import type { Cause } from '../causes';
import { findSuspects } from '../evidence/points';
import { Recording } from '../evidence/recording';
import { inOrderFailure } from '../failure';
import type { Finding } from '../finding';
import type { Investigation } from '../investigation';
import { replay } from '../orders';
import type { Run } from '../runs/runner';
import { Screening } from '../screening';
import type { SuiteTest } from '../suite';

export type NoCulprit =
  'fails alone' | 'flaky' | 'lasting damage' | 'unsteady' | 'needs another worker' | 'never fails';

export type Surroundings = { runWholeSuite: () => Promise<Run>; poolSize: () => number };

/** The parts of its body after which a test that cannot be watched is held. */
const SHARES = [0.5, 0.15, 0.85];

export async function hunt(
  investigation: Investigation,
  victim: SuiteTest,
  surroundings: Surroundings,
): Promise<Finding | NoCulprit> {
  const { lab, trials, judge } = investigation;
  const failsAlone = await trials.fails(victim, []);
  const answer = (otherwise: NoCulprit): Finding | NoCulprit => {
    const finding = judge.findingsOf(victim).at(0);
    if (finding) return finding.kind === 'flaky' ? 'flaky' : finding;
    if (failsAlone) return otherwise;
    return judge.doubts.get(victim) === 'data left behind' ? 'lasting damage' : otherwise;
  };

  const earlier = lab.suite.earlierAmong(lab.suite.pieces, victim);
  const causes = earlier.map((piece, position): Cause => ({ is: 'before', piece, position }));
  const failsInOrder = await trials.fails(victim, causes);
  const [alone, afterAll] = [[], causes].map((some) => trials.resultsOf(victim, some)[0].run);
  investigation.recording = new Recording(
    lab.suite.tests.flatMap(({ id }) => lab.outcomesOf(id, 'passed').at(0) ?? []),
  );
  if (failsAlone && failsInOrder) {
    await judge.isFlaky(victim);
    return answer('fails alone');
  }
  if (failsAlone || failsInOrder) {
    const [failedIn, passedIn] = failsAlone ? [alone, afterAll] : [afterAll];
    await investigation.explain(...inOrderFailure(investigation, victim, failedIn, passedIn));
    await judge.confirm();
    return answer('unsteady');
  }

  const whole = await surroundings.runWholeSuite();
  await findClash(investigation, victim, whole, surroundings.poolSize());
  const isOpen = () => judge.findingsOf(victim).length === 0 && !judge.isUnreliable(victim);
  const failsAmongNeighbours = async (run: Run) => {
    if (isOpen()) await replay(investigation, victim, run, afterAll);
    return isOpen() && lab.failedIn(run, victim);
  };
  const failsInSuite = async () => failsAmongNeighbours(await surroundings.runWholeSuite());
  const keepsFailing = (await failsAmongNeighbours(whole)) && (await failsInSuite()) && (await failsInSuite());
  if (!isOpen()) return answer('unsteady');
  if (lab.outcomesOf(victim.id, 'failed').length === 0) return 'never fails';
  if (await judge.isFlaky(victim)) return 'flaky';
  return answer(keepsFailing ? 'needs another worker' : 'unsteady');
}

/** Holds the others while the victim runs, and then the victim while the others run. */
async function findClash(investigation: Investigation, victim: SuiteTest, whole: Run, poolSize: number) {
  const { lab, judge } = investigation;
  const { suite } = lab;
  for (const { id, locks } of whole.tests) suite.test(id).locks = locks;
  // A failure cuts a test's recording short.
  const outcomes = whole.outcomes.map((outcome) => lab.outcomesOf(outcome.test, 'passed').at(0) ?? outcome);
  investigation.recording = new Recording(outcomes);
  const suspects = findSuspects(suite, investigation.recording, SHARES);
  const options = { focus: victim, isThorough: true, deadline: Infinity, poolSize };

  await new Screening(investigation, { ...options, probes: [victim.unit] }).screen(suspects);
  if (judge.findingsOf(victim).length > 0) return;
  const own = suspects.filter(({ hold }) => hold.piece === victim.unit);
  await new Screening(investigation, { ...options, probes: suite.pieces }).screen(own);
}
