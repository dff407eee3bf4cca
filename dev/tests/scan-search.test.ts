// The search among suspects, and the judge's guard against chance, with tests that are only functions.
import { expect, test } from '@playwright/test';
import fc from 'fast-check';
import { hunt } from '../../lib/commands/scan/culprit/hunt';
import { Investigation } from '../../lib/commands/scan/investigation';
import { Lab } from '../../lib/commands/scan/lab';
import { piecesOf } from '../../lib/commands/scan/plan';
import { narrow } from '../../lib/commands/scan/search';
import { Suite } from '../../lib/commands/scan/suite';

const sixty = [...Array(60).keys()];
const seeded = { seed: 7, numRuns: 200 };

async function narrowed(shows: (chosen: number[]) => boolean, suspects = sixty) {
  const tried = new Set<string>();
  const found = await narrow(suspects, async (chosen) => (tried.add(chosen.join()), shows(chosen)));
  return { found, runs: tried.size };
}

test('one culprit among 60 takes log₂ n runs and a check', async () => {
  for (const culprit of sixty) {
    const { found, runs } = await narrowed((chosen) => chosen.includes(culprit));
    expect(found).toEqual([culprit]);
    expect(runs).toBeLessThanOrEqual(Math.ceil(Math.log2(60)) + 1);
  }
});

test('culprits that only break the test together are all found, and no others', async () => {
  await fc.assert(
    fc.asyncProperty(fc.subarray(sixty, { minLength: 2, maxLength: 4 }), async (culprits) => {
      const { found, runs } = await narrowed((chosen) => culprits.every((unit) => chosen.includes(unit)));
      expect(found).toEqual(culprits);
      expect(runs).toBeLessThanOrEqual(7 + 8 * culprits.length);
    }),
    seeded,
  );
});

test('whatever the tests do to each other, the answer fails and has no unit to spare', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.boolean(), { minLength: 128, maxLength: 128 }), async (table) => {
      const fails = (chosen: number[]) =>
        chosen.length === 7 || (chosen.length > 0 && table[chosen.reduce((bits, unit) => bits | (1 << unit), 0)]);
      const { found } = await narrowed(fails, sixty.slice(0, 7));
      expect(fails(found)).toBe(true);
      for (const spared of found) expect(fails(found.filter((unit) => unit !== spared))).toBe(false);
    }),
    seeded,
  );
});

/** Searches for the culprit of the last of nine tests. `fails` gets the numbers of those that ran before it. */
async function answerFor(fails: (earlier: number[]) => boolean, canReset = false) {
  const tests = sixty.slice(0, 9).map((n) => {
    return {
      id: `t${n}`,
      unit: `u${n}`,
      group: `g${n}`,
      project: '',
      file: 'a',
      titles: [],
      locks: [],
      phase: 0,
      dependencies: [],
    };
  });
  const suite = new Suite(tests, 'unit');
  const run = async (plan) => {
    const numbers = (plan === 'all' ? suite.pieces : piecesOf(plan)).map((piece) => Number(piece.slice(1)));
    const outcomes = numbers.map((n, at) => {
      const status = n === 8 && fails(numbers.slice(0, at)) ? 'failed' : 'passed';
      return { test: `t${n}`, status, began: at, ended: at, bodyMs: 0, usernames: [], exchanges: [], blindSpots: [] };
    });
    return { tests: numbers.map((n) => tests[n]), outcomes, notBegun: [], setUp: [], errors: [], ms: 0 };
  };
  const lab = new Lab(suite, { run }, { workers: 4, around: (_, __, start) => start() });
  const runWholeSuite = () => run('all').then((whole) => lab.remember(whole, 'whole'));
  const answer = await hunt(new Investigation(lab, canReset), tests[8], { runWholeSuite, poolSize: () => 0 });
  return typeof answer === 'string' ? answer : `${answer.kind} ${answer.others.map(({ id }) => id)}`;
}

/** Gives these answers in turn, and then the last one for ever. */
const inTurn =
  (...answers: boolean[]) =>
  () =>
    (answers.length > 1 ? answers.shift() : answers[0]) === true;

test('each kind of test gets its own answer', async () => {
  expect(await answerFor(() => true)).toBe('fails alone');
  expect(await answerFor(() => false)).toBe('never fails');
  expect(await answerFor((earlier) => earlier.includes(3))).toBe('broken-by t3');
  expect(await answerFor((earlier) => !earlier.includes(3))).toBe('needs t3');
  expect(await answerFor((earlier) => !(earlier.includes(1) && earlier.includes(6)))).toBe('needs t1,t6');
  expect(await answerFor(inTurn(true, true, true, false))).toBe('flaky');
  expect(await answerFor(inTurn(false, true, false))).toBe('unsteady');
  expect(await answerFor(inTurn(false, true))).toBe('lasting damage');
});

test('a test that fails at random, or in a rhythm, is seldom blamed on another or on damaged data', async () => {
  const tosses = fc.sample(fc.noBias(fc.integer({ min: 0, max: 99 })), { seed: 7, numRuns: 100_000 });
  const isBlame = (answer: string) => /^(needs t|broken-by|clash|lasting)/.test(answer);
  for (const percent of [10, 20, 50]) {
    const answers = [];
    for (let attempt = 0; attempt < 300; attempt++) answers.push(await answerFor(() => tosses.pop() < percent));
    expect(answers.filter(isBlame).length, `at ${percent}%`).toBeLessThanOrEqual(3);
  }
  for (const period of [2, 3, 4, 5]) {
    for (let runs = 0; runs < period; runs++) {
      let next = runs;
      expect(isBlame(await answerFor(() => next++ % period === 0)), `every ${period}, from ${runs}`).toBe(false);
    }
  }
});
