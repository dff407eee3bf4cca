import { rmSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { EXCLUSIVE, RUNNING } from '../../lib/leases/keys';
import { openStore } from '../../lib/leases/open-store';
import { STORES, test as base, until } from '../harness/lab';
import { scratchFolder } from '../harness/processes';

const test = base.extend({
  stateDir: ({}, use) => use(path.join(scratchFolder('store'), 'state')),
  open: async ({ store, redis, stateDir }, use) => {
    const opened = new Set();
    await use(async (baseUrl = 'http://127.0.0.1:1') => {
      const one = await openStore({ stateDir, redisUrl: store === 'redis' && redis.url, leaseSeconds: 30 }, baseUrl);
      opened.add(one);
      const blank = { owner: one.owner, who: '', test: 'é "\ud83d', since: 0, spare: [], prefers: [], wants: [] };
      return Object.assign(one, {
        hold: (holds, options) => one.put({ ...blank, holds }, options),
        wait: () => one.put({ ...blank, holds: [], wants: [{ what: 'x', anyOf: ['x'] }] }),
        leave: () => (opened.delete(one), one.close()),
      });
    });
    for (const one of opened) await one.close();
  },
});

for (const store of STORES) {
  test.describe(store, () => {
    test.use({ store });

    test('of many that ask at once, one gets the key', async ({ open }) => {
      const all = await Promise.all(Array.from({ length: 8 }, () => open()));
      const answers = await Promise.all(all.map((one) => one.hold(['a'])));
      expect(answers.filter(Boolean)).toHaveLength(1);
    });

    test('a claim is taken whole or not at all, and only its owner releases it', async ({ open }) => {
      const [one, two, three] = [await open(), await open(), await open()];
      await one.hold(['a']);
      expect(await two.hold(['b', 'a'])).toBe(false);
      expect(await three.hold(['b'])).toBe(true);
      await two.hold([]);
      await two.leave();
      expect(await three.hold(['b', 'a'])).toBe(false);
      await one.hold([]);
      expect(await three.hold(['b', 'a'])).toBe(true);
    });

    test('running is shared, and it and exclusive keep each other out', async ({ open }) => {
      const [one, two] = [await open(), await open()];
      expect([await one.hold([RUNNING]), await two.hold([RUNNING])]).toEqual([true, true]);
      expect(await one.hold([RUNNING, EXCLUSIVE])).toBe(false);
      await two.hold([]);
      expect(await one.hold([RUNNING, EXCLUSIVE])).toBe(true);
      expect([await two.hold([RUNNING]), await two.hold([EXCLUSIVE])]).toEqual([false, false]);
    });

    test('the queue cannot be jumped, and a waiter hears of a change', async ({ open }) => {
      const [one, waiter] = [await open(), await open()];
      let heard = 0;
      const stop = waiter.watch(() => heard++);
      await waiter.wait();
      expect(await one.hold(['a'], { unlessQueue: true })).toBe(false);
      await until(() => heard > 0, 'the watch to start');
      heard = 0;
      await one.hold(['a']);
      await until(() => heard > 0, 'the change');
      stop();
    });

    test('leaving drops the claim and keeps the records', async ({ open }) => {
      const [one, two] = [await open(), await open()];
      await one.hold(['a']);
      for (const id of ['x', 'y']) await one.write('ledger', id, `é ${id}`);
      await one.remove('ledger', 'y');
      expect((await two.claims()).map(({ holds }) => holds)).toEqual([['a']]);
      await one.leave();
      expect([await two.claims(), await two.owners()]).toEqual([[], [two.owner]]);
      expect(await two.read('ledger')).toEqual(new Map([['x', 'é x']]));
    });

    test('applications are kept apart, but not by a slash or credentials', async ({ open }) => {
      await (await open()).hold(['a']);
      expect(await (await open('http://127.0.0.1:2')).hold(['a'])).toBe(true);
      expect(await (await open('http://me:pw@127.0.0.1:1/')).hold(['a'])).toBe(false);
    });

    test('a holder is told when the store has lost its claim', async ({ open, redis, stateDir }) => {
      const one = await open();
      await one.hold(['a']);
      const wipe = { files: () => rmSync(stateDir, { recursive: true }), redis: () => redis.command('FLUSHALL') };
      wipe[store]();
      await expect(one.hold([])).rejects.toThrow('lease was lost');
    });
  });
}
