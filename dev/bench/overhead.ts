import { generateIdentity } from '../../lib/accounts/identity';
import type { Entry } from '../../lib/accounts/ledger';
import { openStore } from '../../lib/leases/open-store';
import { loadSettings } from '../../lib/settings/settings';
import { startDemo } from '../harness/demo';
import { scratchFolder } from '../harness/processes';
import { Redis } from '../harness/redis';
import { type Env, median, poolOf, ROUNDS, spread, table, timeRun, type Variant } from './measure';

/** A start is short, and differs from the next by more than the engine adds to it. */
const START_ROUNDS = 15;

type Measured = { startMs: number; megabytes: number; eachMs: number };

async function empties(variant: Variant, tests: number, env: Env): Promise<Measured> {
  const all = { BENCH_TESTS: String(tests), BENCH_HOOKS: 'none', ACCOUNTS: poolOf(2), ...env };
  const { output } = await timeRun(variant, ['empty', '--workers=1'], all, `${tests} passed`);
  return JSON.parse(/measured (\{.*\})/.exec(output)?.[1] ?? '') as Measured;
}

/** What each round's run of ours cost beyond a plain run made just before it. */
async function extra(tests: number, env: Env, count = ROUNDS): Promise<Measured[]> {
  const rounds: Measured[] = [];
  for (let round = 0; round < count; round++) {
    const [plain, ours] = [await empties('plain', tests, env), await empties('lanes', tests, env)];
    const more = (name: keyof Measured) => ours[name] - plain[name];
    rounds.push({ startMs: more('startMs'), megabytes: more('megabytes'), eachMs: more('eachMs') });
  }
  return rounds;
}

export async function benchOverhead(): Promise<string> {
  const [demo, redis] = [await startDemo(), await new Redis().start()];
  const stores = { files: { BASE_URL: demo.url }, Redis: { BASE_URL: demo.url, REDIS_URL: redis.url } };
  for (const variant of ['plain', 'lanes'] as const) await empties(variant, 2, stores.Redis);
  const rows: string[][] = [];
  const add = (title: string, rounds: Measured[], name: keyof Measured) => {
    const values = rounds.map((round) => round[name]);
    const unit = name === 'megabytes' ? ' MB' : ' ms';
    rows.push([title, spread(values, name === 'eachMs' ? 1 : 0, unit)]);
  };
  for (const [store, env] of Object.entries(stores)) {
    add(`Each test, ${store}`, await extra(1000, env), 'eachMs');
    const starts = await extra(2, env, START_ROUNDS);
    add(`A worker's start, ${store}`, starts, 'startMs');
    add(`A worker's memory, ${store}`, starts, 'megabytes');
  }
  add(
    'Each test, files, calling empty `isSignedIn` and `resetUser`',
    await extra(1000, { ...stores.files, BENCH_HOOKS: 'empty' }),
    'eachMs',
  );
  add(
    'The same, if both hooks name `request`',
    await extra(1000, { ...stores.files, BENCH_HOOKS: 'unused' }),
    'eachMs',
  );

  redis.command('CONFIG', 'RESETSTAT');
  await empties('lanes', 1000, stores.Redis);
  const stats = redis.command('INFO', 'commandstats');
  const [calls, microseconds] = (/cmdstat_evalsha:calls=(\d+),usec=(\d+)/.exec(stats) ?? []).slice(1).map(Number);
  const commands = [...stats.matchAll(/:calls=(\d+)/g)].reduce((sum, [, count]) => sum + Number(count), 0);
  rows.push(['Scripts sent to Redis for each test', (calls / 1000).toFixed(1)]);
  rows.push(['Redis commands for each test, those inside scripts included', (commands / 1000).toFixed(0)]);
  rows.push(["Redis's own time for each test", `${(microseconds / 1e6).toFixed(2)} ms`]);
  await Promise.all([demo.stop(), redis.stop()]);
  return table(['Cost', 'Measured'], rows);
}

/** Whole runs, with ten times as much of one thing. */
export async function benchGrowth(): Promise<string> {
  const demo = await startDemo();
  const time = async (tests: number, accounts: number, orphans: number) => {
    const STATE_DIR = scratchFolder('state');
    const store = await openStore(
      { ...loadSettings(scratchFolder('root')), stateDir: STATE_DIR, redisUrl: undefined },
      demo.url,
    );
    for (let n = 0; n < orphans; n++) {
      const entry: Entry = {
        id: `u${n}`,
        run: 'dead',
        worker: 'dead',
        project: '',
        user: { ...generateIdentity(0), role: 'customer' },
      };
      await store.write('ledger', entry.id, JSON.stringify(entry));
    }
    const env = {
      BASE_URL: demo.url,
      STATE_DIR,
      BENCH_HOOKS: 'empty',
      BENCH_TESTS: String(tests),
      ACCOUNTS: poolOf(accounts),
    };
    const { seconds } = await timeRun('lanes', ['empty', '--workers=1'], env, `${tests} passed`);
    if ((await store.read('ledger')).size > 0) throw new Error('The sweep did not finish, so its time means nothing.');
    await store.close();
    return seconds;
  };
  const sizes: Record<string, (size: number) => Promise<number>> = {
    Tests: (size) => time(size, 2, 0),
    'Accounts, over 100 tests': (size) => time(100, size, 0),
    'Ledger entries to sweep': (size) => time(2, 2, size),
  };
  const rows: string[][] = [];
  for (const [title, timeAt] of Object.entries(sizes)) {
    const pairs: number[][] = [];
    for (let round = 0; round < ROUNDS; round++) pairs.push([await timeAt(100), await timeAt(1000)]);
    const ratios = pairs.map(([small, large]) => large / small);
    const times = [0, 1].map((index) => `${median(pairs.map((pair) => pair[index])).toFixed(1)} s`);
    rows.push([title, ...times, spread(ratios, 1)]);
  }
  await demo.stop();
  return table(['', '100', '1,000', 'Ratio'], rows);
}
