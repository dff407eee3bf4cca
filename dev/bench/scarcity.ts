// Workers that are only their leases, all in this process, each with a connection of its own to a real Redis.
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { accountKey, RUNNING } from '../../lib/leases/keys';
import { Leases } from '../../lib/leases/leases';
import { openStore } from '../../lib/leases/open-store';
import { loadSettings } from '../../lib/settings/settings';
import { scratchFolder } from '../harness/processes';
import { Redis } from '../harness/redis';
import { table } from './measure';

const [TEST_MS, WARM_UP_MS, MEASURED_MS, WORKERS_PER_MACHINE] = [5000, 10_000, 20_000, 10];

export async function benchScarcity(): Promise<string> {
  const { warn } = console;
  // Every waiter says that it is waiting.
  console.warn = () => {};
  const rows: string[][] = [];
  for (const workers of [20, 100, 200]) rows.push(await measure(workers));
  rows.push(await measure(200, 'shop'));
  console.warn = warn;
  const header = ['Workers', 'Accounts in use', 'Sent by Redis', 'Sent to Redis', "Redis's time"];
  return table(header, rows);
}

async function measure(workers: number, poolName?: string): Promise<string[]> {
  const redis = await new Redis().start();
  const settings = { ...loadSettings(scratchFolder('root')), redisUrl: redis.url, poolName };
  const machines = Array.from({ length: workers / WORKERS_PER_MACHINE }, () => scratchFolder('machine'));
  const anyOf = Array.from({ length: workers / 2 }, (_, n) => accountKey(`customer${n + 1}`));
  const end = new AbortController();
  const wait = { signal: end.signal };
  setMaxListeners(0, end.signal);
  let taken = 0;

  const work = async (index: number) => {
    // Spread out, as tests of different lengths would be.
    await sleep((index / workers) * 2 * TEST_MS);
    const store = await openStore({ ...settings, stateDir: machines[index % machines.length] }, 'http://127.0.0.1:1');
    const leases = new Leases(store, `worker ${index}, shard 12/20, host runner-0123456789`, 300);
    try {
      await leases.setClock();
      for (;;) {
        leases.arrive();
        leases.note({ test: 'a customer moves money between two accounts', spare: [RUNNING] });
        await leases.lock([], 'a test', wait);
        leases.note({ prefers: await leases.take([{ what: 'an account of role "customer"', anyOf }], wait) });
        taken++;
        await sleep(TEST_MS, undefined, wait);
        await leases.release(leases.holds);
      }
    } catch (error) {
      if (!end.signal.aborted) throw error;
    } finally {
      await store.close();
    }
  };
  const counters = () => {
    const info = redis.command('INFO');
    const read = (name: string) => Number(new RegExp(`${name}:([\\d.]+)`).exec(info)?.[1]);
    const seconds = read('used_cpu_sys') + read('used_cpu_user');
    return { taken, output: read('total_net_output_bytes'), input: read('total_net_input_bytes'), seconds };
  };

  const all = Promise.all(Array.from({ length: workers }, (_, index) => work(index)));
  await sleep(WARM_UP_MS + TEST_MS);
  const before = counters();
  await sleep(MEASURED_MS);
  const after = counters();
  end.abort();
  await all;
  await redis.stop();

  const count = after.taken - before.taken;
  const each = (name: keyof typeof after) => (after[name] - before[name]) / count;
  const inUse = Math.min((count * TEST_MS) / MEASURED_MS / anyOf.length, 1);
  const kilobytes = (name: 'output' | 'input') => `${(each(name) / 1000).toFixed(0)} KB`;
  const time = `${(each('seconds') * 1000).toFixed(1)} ms`;
  return [
    `${workers}${poolName ? ', with `POOL_NAME`' : ''}`,
    `${(inUse * 100).toFixed(0)}%`,
    kilobytes('output'),
    kilobytes('input'),
    time,
  ];
}
