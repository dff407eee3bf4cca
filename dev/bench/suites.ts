import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { startDemo } from '../harness/demo';
import { repository, scratchFolder } from '../harness/processes';
import { drawChart } from './chart';
import { type Env, median, poolOf, ROUNDS, spread, table, timeRun, type Variant } from './measure';

/** 24 page tests on 2 workers, against the two baselines. */
export async function benchSuites(): Promise<string> {
  const demo = await startDemo();
  const pool = { ACCOUNTS: poolOf(2, 'demo-password') };
  const failing = { ...pool, BENCH_FAILING: '1' };
  const runs = {
    second: ['lanes', { ...pool, STATE_DIR: scratchFolder('warm') }],
    guide: ['guide', pool],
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

  // Unmeasured: these fill the compiler's cache, and save the sessions for "second".
  for (const name of ['second', 'guide', 'everyTest'] as const) await time(name);
  const seconds = Object.fromEntries(names.map((name) => [name, [] as number[]]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const name of round % 2 === 0 ? names : names.toReversed()) seconds[name].push(await time(name));
  }
  await demo.stop();

  const bars = [
    { label: 'By hand, created users', seconds: median(seconds.guideCreated), isOurs: false },
    { label: 'Ours, created users', seconds: median(seconds.created), isOurs: true },
    { label: 'By hand, pool', seconds: median(seconds.guide), isOurs: false },
    { label: 'Ours, pool, first run', seconds: median(seconds.first), isOurs: true },
    { label: 'Ours, pool, later runs', seconds: median(seconds.second), isOurs: true },
    { label: 'Signing in for every test', seconds: median(seconds.everyTest), isOurs: false },
  ];
  writeFileSync(path.join(repository, 'docs/performance.svg'), drawChart('24 page tests on 2 workers', bars));

  const row = (title: string, ours: Name, theirs: Name) => {
    const ratios = seconds[ours].map((value, round) => value / seconds[theirs][round]);
    const times = [ours, theirs].map((name) => `${median(seconds[name]).toFixed(1)} s`);
    return [title, ...times, spread(ratios, 2)];
  };
  return table(
    ['Run', 'Ours', 'By hand', 'Ratio'],
    [
      row('Created users (the default)', 'created', 'guideCreated'),
      row('Pool, first run', 'first', 'guide'),
      row('Pool, later runs', 'second', 'guide'),
      row('Pool, first run, every fifth test failing', 'failing', 'guideFailing'),
      row('Pool, later runs, against signing in for every test', 'second', 'everyTest'),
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
  return table(['1 worker', '8 workers', 'Speed-up'], [cells]);
}
