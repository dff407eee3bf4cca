import { startDemo } from '../harness/demo';
import { type Env, table, timeRun, type Variant } from './measure';

const HOOK_MS = { createUser: 2000, signIn: 1500, isSignedIn: 150, resetUser: 700, deleteUser: 1000 };
const TESTS = 8;

/** `reuses` counts the tests that have the same user as the one before. */
const SHAPES = [
  { shape: 'one', title: 'one user', reuses: 7, passes: 8 },
  { shape: 'three', title: 'three users in each test', reuses: 7, passes: 8 },
  { shape: 'fresh', title: '`freshUser`', reuses: 0, passes: 8 },
  { shape: 'failing', title: 'one user, every third test fails', reuses: 5, passes: 6 },
];

/** The time is nearly all waiting, so one round is enough. */
export async function benchHooks(): Promise<string> {
  const demo = await startDemo();
  const time = async (variant: Variant, env: Env, passes: number) => {
    const all = { BASE_URL: demo.url, BENCH_HOOKS: 'slow', BENCH_TESTS: String(TESTS), ...env };
    return (await timeRun(variant, ['shapes', '--workers=1'], all, `${passes} passed`)).seconds;
  };
  // Unmeasured: these fill the compiler's cache.
  for (const variant of ['lanes', 'by-hand'] as const) await time(variant, { BENCH_TESTS: '1' }, 1);
  const firstAndLastMs = Object.values(HOOK_MS).reduce((sum, ms) => sum + ms);
  const rows: string[][] = [];
  for (const { shape, title, reuses, passes } of SHAPES) {
    const unavoidableMs = firstAndLastMs + reuses * (HOOK_MS.isSignedIn + HOOK_MS.resetUser);
    const limit = (await time('lanes', { BENCH_SHAPE: shape }, passes)) + unavoidableMs / 1000;
    const slow = { BENCH_SHAPE: shape, BENCH_HOOK_MS: JSON.stringify(HOOK_MS) };
    const byHand = await time('by-hand', slow, passes);
    const inOrder = await time('lanes', slow, passes);
    const concurrent = await time('lanes', { ...slow, BENCH_CONCURRENT: '1' }, passes);
    const ratios = [byHand, inOrder, concurrent].map((seconds) => (seconds / limit).toFixed(2));
    rows.push([title, `${limit.toFixed(1)} s`, ...ratios]);
  }
  await demo.stop();
  return table(['Suite', 'Limit', 'By hand', 'Hooks in order', '`concurrentHooks`'], rows);
}
