import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { startDemo } from '../harness/demo';
import { repository, scratchFolder } from '../harness/processes';
import { drawChart } from './chart';
import { type Env, median, poolOf, ROUNDS, spread, table, timeRun, type Variant, verdict } from './measure';

/** 24 page tests on 2 workers, against the two baselines. */
export async function benchSuites(): Promise<string> {
  const demo = await startDemo();
  const pool = { ACCOUNTS: poolOf(2, 'demo-password') };
  const failing = { ...pool, BENCH_FAILING: '1' };
  const runs = {
    second: ['lanes', { ...pool, STATE_DIR: scratchFolder('warm') }],
    guide: ['guide', pool],
    floor: ['guide', { ...pool, BENCH_KEPT_STATE: scratchFolder('kept') }],
    first: ['lanes', pool],
    everyTest: ['every-test', pool],
    created: ['lanes', {}],
    guideCreated: ['guide', {}],
    failing: ['lanes', failing],
    guideFailing: ['guide', failing],
  } satisfies Record<string, [Variant, Env]>;
  type Name = keyof typeof runs;
  const names = Object.keys(runs) as Name[];
  const time = async (name: Name) => {
    const [variant, env]: [Variant, Env] = runs[name];
    const expected = env.BENCH_FAILING ? '20 passed' : '24 passed';
    return (await timeRun(variant, ['pages', '--workers=2'], { BASE_URL: demo.url, ...env }, expected)).seconds;
  };

  // Unmeasured: these fill the compiler's cache, and save the sessions for "second" and "floor".
  for (const name of ['second', 'floor', 'everyTest'] as const) await time(name);
  const seconds = Object.fromEntries(names.map((name) => [name, [] as number[]]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const name of round % 2 === 0 ? names : names.toReversed()) seconds[name].push(await time(name));
  }
  await demo.stop();

  const bars = [
    { label: 'Sign-in in every test (a)', seconds: median(seconds.everyTest), isOurs: false },
    { label: 'State saved per run (b)', seconds: median(seconds.guide), isOurs: false },
    { label: 'playwright-lanes, first run', seconds: median(seconds.first), isOurs: true },
    { label: 'playwright-lanes, second run', seconds: median(seconds.second), isOurs: true },
  ];
  writeFileSync(path.join(repository, 'docs/performance.svg'), drawChart('24 page tests on 2 workers', bars));

  const row = (title: string, ours: Name, theirs: Name, goal?: number) => {
    const ratios = seconds[ours].map((value, round) => value / seconds[theirs][round]);
    const times = [ours, theirs].map((name) => `${median(seconds[name]).toFixed(1)} s`);
    return [title, ...times, spread(ratios, 2), goal ? `${goal}: ${verdict(median(ratios) <= goal)}` : ''];
  };
  return table(
    ['Run', 'Ours', 'Baseline', 'Ratio', 'Goal'],
    [
      row('Pool, second run, against (a)', 'second', 'everyTest', 0.35),
      row('Pool, second run, against (b)', 'second', 'guide', 0.85),
      row('For comparison: (b) with no sign-in at all, against (b)', 'floor', 'guide'),
      row('Pool, first run, against (b)', 'first', 'guide', 1.02),
      row('Created users, against (b)', 'created', 'guideCreated', 1.05),
      row('Pool, first run, every fifth test failing, against (b)', 'failing', 'guideFailing', 1.02),
    ],
  );
}

/** The time is nearly all waiting for the server, so one round is enough. */
export async function benchWorkers(): Promise<string> {
  const demo = await startDemo({ DEMO_LATENCY_MS: '500' });
  const time = async (workers: number, tests = 240) => {
    const env = { BASE_URL: demo.url, BENCH_HOOKS: 'api', BENCH_TESTS: String(tests) };
    return (await timeRun('lanes', ['api', `--workers=${workers}`], env, `${tests} passed`)).seconds;
  };
  await time(1, 1);
  const [one, eight] = [await time(1), await time(8)];
  await demo.stop();
  const cells = [`${one.toFixed(1)} s`, `${eight.toFixed(1)} s`, (one / eight).toFixed(2)];
  return table(['1 worker', '8 workers', 'Speed-up', 'Goal'], [[...cells, `7: ${verdict(one / eight >= 7)}`]]);
}
