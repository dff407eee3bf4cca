import path from 'node:path';
import { repository, run, scratchFolder } from '../harness/processes';
import { freePort } from '../harness/redis';
import { type Env, median, ROUNDS, scaffolded, spread, table } from './measure';

/** 48 tests that each rename the site, on 4 workers. */
export async function benchServers(): Promise<string> {
  const cwd = scaffolded(['servers']);
  const cli = path.join(repository, 'node_modules/@playwright/test/cli.js');
  const time = async (BENCH_SERVERS: string, passes: number, more: Env = {}, workers = 4) => {
    const folders = { STATE_DIR: scratchFolder('state'), DATA_DIR: scratchFolder('data') };
    const env = { ...folders, BENCH_SERVERS, BENCH_TESTS: '48', PORT: String(await freePort()), ...more };
    const started = performance.now();
    const { output } = await run(process.execPath, [cli, 'test', `--workers=${workers}`], { cwd, env });
    if (!output.includes(` ${passes} passed`))
      throw new Error(`Expected ${passes} to pass ${BENCH_SERVERS}:\n${output}`);
    return { seconds: (performance.now() - started) / 1000, output };
  };
  // Unmeasured: it fills the compiler's cache.
  await time('ours', 1, { BENCH_TESTS: '1' });

  const rows: string[][] = [];
  for (const [title, passes, env] of [
    ['All pass', 48, {}],
    ['Every fifth fails', 39, { BENCH_FAILING: '1' }],
  ] as const) {
    const seconds = { ours: [] as number[], 'by hand': [] as number[] };
    for (let round = 0; round < ROUNDS; round++) {
      const order = round % 2 === 0 ? (['ours', 'by hand'] as const) : (['by hand', 'ours'] as const);
      for (const variant of order) seconds[variant].push((await time(variant, passes, env)).seconds);
    }
    const ratios = seconds.ours.map((value, round) => value / seconds['by hand'][round]);
    const times = [median(seconds.ours), median(seconds['by hand']), (await time('locks', passes, env)).seconds];
    rows.push([title, ...times.map((one) => `${one.toFixed(1)} s`), spread(ratios, 2)]);
  }
  const { output } = await time('ours', 5, { BENCH_TESTS: '5', BENCH_RESTORE: 'per-test' }, 1);
  const [, start, restores] = /start took ([\d.]+) s\. 4 restores took ([\d.]+)/.exec(output) ?? [];
  const restore = `On one worker, a start took ${start} s, and a restore ${(Number(restores) / 4).toFixed(1)} s.`;
  return `${table(['Tests', 'Ours', 'By hand', 'One server and a lock', 'Ours ÷ by hand'], rows)}\n\n${restore}`;
}
