// What a scan could not see or try. None of it is a finding.
import { count } from '../../errors/wording';
import type { Investigation } from './investigation';
import type { BlindSpot } from './probe/protocol';
import type { Run } from './runs/runner';
import type { Screening } from './screening';
import { groupBy, ONE_WORKER, type SuiteTest, unique } from './suite';

/** A gap keeps the scan from clearing the suite. */
export type Limit = { text: string; tests: SuiteTest[]; isGap?: boolean };

const BLIND_SPOTS: Record<BlindSpot, string> = {
  connection: 'use a connection of their own, such as to a database',
  program: 'run another program',
  websocket: 'send WebSocket messages',
  push: 'listen to a WebSocket or to server-sent events',
};

/** `wholeRuns` are those of the whole suite, and the first was on one worker. */
export function limitsOf({ lab, judge, recording }: Investigation, wholeRuns: Run[], screening?: Screening): Limit[] {
  const { tests } = lab.suite;
  const limits: Limit[] = [...lab.errors].map((error) => ({
    text: `A run had an error outside its tests: ${error}`,
    tests: [],
    isGap: true,
  }));
  const about = (text: string, tests: SuiteTest[], isGap?: boolean) => {
    if (tests.length > 0) limits.push({ text, tests: unique(tests), isGap });
  };
  const inGeneral = (text: string) => limits.push({ text, tests: [] });

  const ran = tests.filter(({ id }) => lab.outcomesOf(id, 'passed').length + lab.outcomesOf(id, 'failed').length > 0);
  const skippedFor = (...reasons: unknown[]) =>
    tests.filter((test) => !ran.includes(test) && reasons.includes(recording.of(test.id)?.skip));
  const isCancelled = ({ id }: SuiteTest) =>
    wholeRuns.some(({ outcomes }) =>
      outcomes.every(({ test, status, skip }) => test !== id || (status === 'skipped' && !skip)),
    );
  about(
    'Not run every time, as a test or project before these failed:',
    [...wholeRuns[0].notBegun, ...tests.filter(isCancelled)],
    true,
  );
  about(
    'Not run: these looked at the application and skipped themselves. Give them their data, or filter them out:',
    skippedFor('informed'),
    true,
  );
  about('Not run: these are skipped:', skippedFor('declared', 'blind'));
  const inTurn = ran.filter(({ locks }) => locks.some((lock) => lock.startsWith(ONE_WORKER)));
  about('Not run side by side, as their project has workers: 1:', inTurn, inTurn.length === ran.length);
  const setUps = groupBy(
    wholeRuns[0].setUp.map(({ test }) => test),
    ({ project }) => project,
  );
  about(
    'Not reordered: these are taken for set-up or teardown:',
    setUps.filter((own) => own[0].group !== own.at(-1)?.group).flat(),
  );

  const watched = lab.options.isPerWorker ? [] : ran;
  const byClock = screening ? '. They were held by the clock, which misses a short change:' : ':';
  for (const [spot, habit] of Object.entries(BLIND_SPOTS)) {
    about(
      `Not seen: these ${habit}${byClock}`,
      watched.filter(({ id }) => recording.of(id)?.blindSpots.some((own) => own === spot)),
    );
  }
  const silent = watched.filter(({ id }) => recording.isBlind(id) && recording.of(id)?.blindSpots.length === 0);
  about(`Not seen: these send no request, so whatever they share is in files or memory${byClock}`, silent);
  const notReached = screening?.notReached.map(({ hold }) => lab.suite.test(hold.test));
  about(
    'Not tried: these could not be held beside others, as their requests vary or accounts ran out:',
    notReached ?? [],
  );

  if (!judge.canReset) {
    inGeneral(
      'Without --reset, data stays from one experiment to the next, so "needs" and "broken-by" cannot be decided for ' +
        'data that the application keeps. Pass --reset COMMAND, with a command that restores it.',
    );
  }
  if (screening?.passedOver.length) {
    inGeneral(
      `Not tried: holding tests after ${count(screening.passedOver.length, 'more request')}, which look like reads or like writes that ` +
        'were tried, or for which time ran out. --thorough tries them all.',
    );
  }
  const ordered = groupBy(tests, ({ group }) => group).filter((own) => own[0].unit !== own.at(-1)?.unit);
  if (ordered.length > 0) {
    inGeneral(
      `Not tried: separating the tests of ${count(ordered.length, 'ordered file')}, as Playwright does not either. ` +
        'To scan as if the config had fullyParallel: true, pass --fully-parallel.',
    );
  }
  return limits;
}
