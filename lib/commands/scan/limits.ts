// What a scan could not see or try. None of it is a finding.
import type { Investigation } from './investigation';
import type { BlindSpot } from './probe/protocol';
import type { Outcome } from './runs/job';
import { outcomeIn, type Run } from './runs/runner';
import type { Screening } from './screening';
import { ONE_WORKER, type SuiteTest } from './suite';

/** A gap keeps the scan from clearing the suite. */
export type Limit = { text: string; tests: SuiteTest[]; isGap?: boolean };

const BLIND_SPOTS: Record<BlindSpot, string> = {
  connection: 'use a connection of their own, such as to a database',
  program: 'run another program',
  stream: 'use a WebSocket or server-sent events',
};

const NOTES = {
  cancelled: 'Not run every time, as a test or project before these failed:',
  informed: 'Not run: these skipped themselves after a request. Give them their data, or skip them earlier:',
  setUp: 'Not reordered: these are taken for set-up or teardown:',
  silent: 'Not seen: these send no request, so whatever they share is in files or memory',
  notReached: 'Not tried: these could not be held beside others, as their requests vary or accounts ran out:',
  ordered: 'Not tried: separating the tests of an ordered file, as Playwright does not either. --fully-parallel does.',
  onePiece: 'The tests are one file or serial block, so they have no other order and never run side by side.',
  passedOver:
    'Not tried: holding tests after reads, after writes like those that were tried, or once time ran out. --thorough does.',
  noReset:
    'Without --reset, data stays from one experiment to the next, so "needs" and "broken-by" cannot be decided for ' +
    'data that the application keeps. Pass --reset COMMAND, with a command that restores it.',
};

/** `wholeRuns` are those of the whole suite, and the first was on one worker. */
export function limitsOf({ lab, judge, recording }: Investigation, wholeRuns: Run[], screening?: Screening): Limit[] {
  const { suite } = lab;
  const limits: Limit[] = [];
  const inGeneral = (text: string, isGap?: boolean) => limits.push({ text, tests: [], isGap });
  const about = (text: string, applies: (test: SuiteTest) => unknown, isGap?: boolean, among = suite.tests) => {
    if (among.some(applies)) limits.push({ text, tests: among.filter(applies), isGap });
  };
  const ran = ({ id }: SuiteTest) => lab.outcomesOf(id, 'passed').length + lab.outcomesOf(id, 'failed').length > 0;
  const skipOf = (test: SuiteTest) => !ran(test) && recording.of(test.id)?.skip;
  const isCancelled = (outcome?: Outcome) => !outcome || (outcome.status === 'skipped' && !outcome.skip);
  const isInTurn = (test: SuiteTest) => test.locks.some((lock) => lock.startsWith(ONE_WORKER));
  const [{ notBegun, setUp }] = wholeRuns;
  const setUps = setUp.map(({ test }) => test);
  const hasSiblings = (test: SuiteTest) => setUps.some((other) => other !== test && other.project === test.project);

  for (const error of lab.errors) inGeneral(`A run had an error outside its tests: ${error}`, true);
  const all = [...suite.tests, ...notBegun];
  about(NOTES.cancelled, ({ id }) => wholeRuns.some((run) => isCancelled(outcomeIn(run, id))), true, all);
  about(NOTES.informed, (test) => skipOf(test) === 'informed', true);
  about('Not run: these are skipped:', (test) => skipOf(test) === 'declared' || skipOf(test) === 'blind');
  about('Not run side by side, as their project has workers: 1:', isInTurn, suite.tests.every(isInTurn));
  about(NOTES.setUp, hasSiblings, false, setUps);

  const spotsOf = (test: SuiteTest) =>
    ran(test) && !lab.options.isPerWorker ? recording.of(test.id)?.blindSpots : undefined;
  const byClock = screening ? '. They were held by the clock, which misses a short change:' : ':';
  for (const [spot, habit] of Object.entries(BLIND_SPOTS)) {
    about(`Not seen: these ${habit}${byClock}`, (test) => spotsOf(test)?.some((own) => own === spot));
  }
  about(NOTES.silent + byClock, (test) => spotsOf(test)?.length === 0 && recording.isBlind(test.id));
  about(NOTES.notReached, ({ id }) => screening?.notReached.some(({ hold }) => hold.test === id));
  if (!judge.canReset) inGeneral(NOTES.noReset);
  if (screening?.passedOver.length) inGeneral(NOTES.passedOver);
  if (suite.tests.some(({ group, unit }) => suite.test(group).unit !== unit)) inGeneral(NOTES.ordered);
  if (suite.pieces.length === 1 && suite.tests.length > 1) inGeneral(NOTES.onePiece, true);
  return limits;
}
