// How long a scan will take, from its first runs.
import { count } from '../../errors/wording';
import type { Suspect } from './evidence/points';
import { nextRound, sample } from './evidence/rounds';
import type { Investigation } from './investigation';
import type { Run } from './runs/runner';
import { MOST_HELD, QUICK_MS } from './screening';
import { duration } from './wording';

/** Its own experiments, and its share of those that confirm several findings. Each has two tests or so. */
const RUNS_PER_FINDING = 4;

export function estimate({ lab, recording }: Investigation, runs: Run[], suspects: Suspect[], mostMs: number): string {
  const { suite } = lab;
  const [baseline, parallel] = runs;
  const testsMs = recording.durationOf(suite.tests);
  const startMs = baseline.ms - testsMs;
  let roundsMs = 0;
  for (let queue = sample(suspects, recording); queue.length > 0 && roundsMs < mostMs;) {
    const round = nextRound(queue, MOST_HELD, suite, recording);
    queue = queue.filter((suspect) => !round.includes(suspect));
    const heldMs = recording.durationOf(round.flatMap(({ hold }) => suite.testsOf(hold.piece)));
    const probesMs = Math.min(parallel.ms, roundsMs === 0 ? QUICK_MS : QUICK_MS / 4);
    // Several tests are held twice, the second time in reverse.
    roundsMs += Math.min(round.length, 2) * (startMs + heldMs) + probesMs;
  }
  // A failure is likely to give a finding. So is a write that hardly any other test sends, in a small part of a suite.
  const writers = suite.tests.filter(({ id }) =>
    recording.writesOf(id).some(({ name }) => recording.usersOf(name) < 3),
  );
  const findings = Math.max(lab.failures.length, Math.min(writers.length, Math.ceil(suite.tests.length / 6)));
  const findingMs = RUNS_PER_FINDING * (startMs + (2 * testsMs) / suite.tests.length);
  const total = duration(baseline.ms + roundsMs + findings * findingMs);
  return `About ${total} to go, with a guess of ${count(findings, 'finding')}. Each takes about ${duration(findingMs)}.`;
}
