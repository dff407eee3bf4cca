import { startDemo } from '../harness/demo';
import { playwrightTest } from '../harness/processes';
import { poolOf, scaffolded, spread, table } from './measure';

const WORKERS = 4;
const ROUNDS = 2;

/** A suite with a fifth of its work in the serial project, under the template's own config and in the other order. */
export async function benchScheduling(): Promise<string> {
  const demo = await startDemo();
  const cwd = scaffolded(['lanes', 'scheduling'], ['bank.ts', 'slow-hooks.ts']);
  const overIdeal = async (...args: string[]) => {
    const env = { BASE_URL: demo.url, BENCH_HOOKS: 'none', ACCOUNTS: poolOf(WORKERS) };
    const started = performance.now();
    const { code, output, tests } = await playwrightTest(['waiting', `--workers=${WORKERS}`, ...args], { cwd, env });
    if (code !== 0) throw new Error(`The suite failed:\n${output}`);
    const testTime = tests.reduce((sum, { results }) => sum + results[0].duration, 0);
    return (performance.now() - started) / (testTime / WORKERS);
  };
  // Unmeasured: it fills the compiler's cache.
  await overIdeal('-g', 'block 1 step 1|test 1$');
  const first: number[] = [];
  while (first.length < ROUNDS) first.push(await overIdeal());
  const last = await overIdeal('-c', 'serial-last.config.ts');
  await demo.stop();
  return table(
    ['The serial project is listed', 'Run ÷ ideal time'],
    [
      ['first, as in the template', spread(first, 2)],
      ['last (one round)', last.toFixed(2)],
    ],
  );
}
