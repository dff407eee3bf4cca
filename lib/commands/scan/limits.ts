// What a scan could not see, try or decide. None of it is a finding.
import { count } from '../../errors/wording';
import type { Investigation } from './investigation';
import type { BlindSpot } from './probe/protocol';
import type { Screening } from './screening';
import { groupBy, type SuiteTest, unique } from './suite';

export type Limit = { text: string; tests: SuiteTest[] };

const BLIND_SPOTS: Record<BlindSpot, string> = {
  connection: 'use a connection of their own, such as to a database',
  program: 'run another program',
  websocket: 'send WebSocket messages',
};

export function limitsOf({ lab, judge, recording }: Investigation, screening: Screening | undefined): Limit[] {
  const { suite } = lab;
  const limits: Limit[] = [];
  const about = (text: string, tests: SuiteTest[]) => {
    if (tests.length > 0) limits.push({ text, tests: unique(tests) });
  };
  const inGeneral = (text: string) => limits.push({ text, tests: [] });

  if (!judge.canReset) {
    inGeneral(
      'Without --reset, data stays from one experiment to the next, so "needs" and "broken-by" cannot be decided for ' +
        'data that the application keeps. Pass --reset COMMAND, with a command that restores it.',
    );
  }
  const doubted = (doubt: string) => [...judge.doubts].flatMap(([test, its]) => (its === doubt ? test : []));
  const remedy = judge.canReset ? 'The --reset command may not restore all of it' : 'Restore it, and use --reset';
  about(
    `Undecided: these passed at first, and later failed alone, probably on data that earlier runs left. ${remedy}:`,
    doubted('data left behind'),
  );
  const unconfirmed = doubted('not repeated').filter((test) => judge.findingsOf(test).length === 0);
  about(
    'Not confirmed: these failed in an experiment, but no cause repeated it. They may be flaky, or fail under load or when held:',
    unconfirmed,
  );

  const ran = suite.tests.filter(({ id }) => recording.of(id)?.status !== 'skipped');
  const byClock = 'They were held by the clock, which misses a short change:';
  for (const [spot, habit] of Object.entries(BLIND_SPOTS)) {
    const tests = ran.filter(({ id }) => recording.of(id)?.blindSpots.some((own) => own === spot));
    about(`Not seen: these ${habit}. ${byClock}`, tests);
  }
  const silent = ran.filter(({ id }) => recording.isBlind(id) && recording.of(id)?.blindSpots.length === 0);
  about(`Not seen: these send no request, so whatever they share is in files or memory. ${byClock}`, silent);

  const testsOf = (suspects: Screening['notReached'] = []) => suspects.map(({ hold }) => suite.test(hold.test));
  about(
    'Not tried: these could not be held beside others, as their requests vary or accounts ran out:',
    testsOf(screening?.notReached),
  );
  const passedOver = screening?.passedOver.length ?? 0;
  if (passedOver > 0) {
    inGeneral(
      `Not tried: holding tests after ${count(passedOver, 'more request')}, which look like reads or like writes that ` +
        'were tried, or for which time ran out. --thorough tries them all.',
    );
  }
  const ordered = groupBy(suite.tests, ({ group }) => group).filter((tests) => tests[0].unit !== tests.at(-1)?.unit);
  if (ordered.length > 0) {
    inGeneral(
      `Not tried: separating the tests of ${count(ordered.length, 'ordered file')}, as Playwright does not either. ` +
        'To scan as if the config had fullyParallel: true, pass --fully-parallel.',
    );
  }
  const skipped = suite.tests.length - ran.length;
  if (skipped > 0) inGeneral(`Not tried: ${count(skipped, 'skipped test')}.`);
  return limits;
}
