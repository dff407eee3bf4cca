// For tests that use a store directly, as several processes would.
import path from 'node:path';
import { openStore } from '../../lib/leases/open-store';
import type { Claim } from '../../lib/leases/rules';
import type { Store } from '../../lib/leases/store';
import type { Settings } from '../../lib/settings/settings';
import { test as base } from './lab';
import { scratchFolder } from './processes';

type Opened = Store & {
  hold(holds: string[], options?: { unlessQueue: boolean }): Promise<boolean>;
  wait(anyOf: string[], details?: Partial<Claim>): Promise<boolean>;
  leave(): Promise<void>;
};
type Open = (settings?: Partial<Settings> & { connectSeconds?: number }) => Promise<Opened>;
type Stoppable = { stop(): unknown };
/** Takes something that has been started, and stops it after the test. */
type Keep = <Started extends Stoppable | Stoppable[]>(started: Started) => Started;

export const test = base.extend<{ stateDir: string; open: Open; keep: Keep }>({
  keep: async ({}, use) => {
    const kept: Stoppable[] = [];
    await use((started) => (kept.push(...(Array.isArray(started) ? started : [started])), started));
    for (const one of kept) await one.stop();
  },

  stateDir: ({}, use) => use(path.join(scratchFolder('store'), 'state')),

  open: async ({ store, redis, stateDir }, use) => {
    const opened = new Set<Store>();
    await use(async ({ baseUrl = 'http://127.0.0.1:1', connectSeconds, ...given } = {}) => {
      const settings = { stateDir, redisUrl: store === 'redis' ? redis.url : undefined, leaseSeconds: 30, ...given };
      const one = await openStore(settings as Settings, baseUrl, connectSeconds);
      opened.add(one);
      const blank = { owner: one.owner, who: '', test: 'é "\ud83d', since: 0, holds: [], spare: [], prefers: [] };
      return Object.assign(one, {
        hold: (holds, options) => one.put({ ...blank, holds, wants: [] }, options),
        wait: (anyOf, details) => one.put({ ...blank, wants: [{ what: 'x', anyOf }], ...details }),
        leave: () => (opened.delete(one), one.close()),
      } satisfies Partial<Opened>);
    });
    await Promise.all([...opened].map((one) => one.close()));
  },
});
