// How long a scan will take, from its first runs.
import { count } from '../../errors/wording';
import { RANK, type Suspect } from './evidence/points';
import { nextRound, sample } from './evidence/rounds';
import type { Investigation } from './investigation';
import type { Run } from './runs/runner';
import { MOST_HELD, QUICK_MS } from './screening';
import { duration } from './wording';

/** Its own experiments, and its share of those that confirm several findings. Each has two tests or so. */
const RUNS_PER_FINDING = 4;

/** `screeningMs` is the most that the rounds may take. */
export function estimate(
  { lab, recording }: Investigation,
  [baseline, parallel]: Run[],
  suspects: Suspect[],
  screeningMs: number,
) {
  const { suite } = lab;
  const testsMs = recording.durationOf(suite.tests);
  const startMs = baseline.ms - testsMs;
  let roundsMs = 0;
  for (let queue = sample(suspects, recording); queue.length > 0 && roundsMs < screeningMs;) {
    const round = nextRound(queue, MOST_HELD, suite, recording);
    queue = queue.filter((suspect) => !round.includes(suspect));
    const heldMs = recording.durationOf(round.flatMap(({ hold }) => suite.testsOf(hold.piece)));
    // Several tests are held twice, the second time in reverse.
    roundsMs +=
      Math.min(round.length, 2) * (startMs + heldMs) + Math.min(parallel.ms, roundsMs ? QUICK_MS / 4 : QUICK_MS);
  }
  // Each failure so far, and each change that a test takes care to undo, is likely to give a finding.
  const undone = suspects.filter(({ rank }) => rank === RANK.undone).map(({ hold }) => hold.test);
  const findings = new Set([...lab.failures.map(({ test }) => test.id), ...undone]).size;
  const findingMs = RUNS_PER_FINDING * (startMs + (2 * testsMs) / suite.tests.length);
  const total = duration(baseline.ms + roundsMs + findings * findingMs);
  return `About ${total} to go, with a guess of ${count(findings, 'finding')}. Each takes about ${duration(findingMs)}.`;
}
