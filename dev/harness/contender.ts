// A process that takes accounts over and over, and tells its parent before it uses one and before it lets one go.
// Arguments: the settings as JSON, and the number of accounts.
import { once } from 'node:events';
import { accountKey } from '../../lib/leases/keys';
import { Leases } from '../../lib/leases/leases';
import { openStore } from '../../lib/leases/open-store';
import type { Settings } from '../../lib/settings/settings';

export type Report = { event: 'ready' | 'holding' | 'leaving'; keys: string[]; at: number };

const store = await openStore(JSON.parse(process.argv[2]) as Settings, 'http://127.0.0.1:1');
const leases = new Leases(store, `process ${process.pid}`, 100);
const want = {
  what: 'an account',
  anyOf: Array.from({ length: Number(process.argv[3]) }, (_, n) => accountKey(`a${n}`)),
};
const wait = { signal: new AbortController().signal };
process.on('disconnect', () => process.exit());

/** The parent answers with the number of accounts to take next. */
async function report(event: Report['event'], keys: string[] = []): Promise<number> {
  process.send?.({ event, keys, at: performance.timeOrigin + performance.now() } satisfies Report);
  const [count] = (await once(process, 'message')) as [number];
  return count;
}

for (let count = await report('ready'); ;) {
  leases.arrive();
  const keys = await leases.take(Array<typeof want>(count).fill(want), wait);
  await report('holding', keys);
  count = await report('leaving', keys);
  await leases.release(keys);
}
