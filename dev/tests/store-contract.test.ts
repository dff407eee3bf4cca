import { rmSync } from 'node:fs';
import { expect } from '@playwright/test';
import { EXCLUSIVE, RUNNING } from '../../lib/leases/keys';
import { STORES, until } from '../harness/lab';
import { test } from '../harness/stores';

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
      await waiter.wait(['a']);
      expect(await one.hold(['a'], { unlessQueue: true })).toBe(false);
      await one.hold(['a']);
      await until(() => heard > 0, 'the watch to start');
      heard = 0;
      await one.hold([]);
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
      expect(await (await open({ baseUrl: 'http://127.0.0.1:2' })).hold(['a'])).toBe(true);
      expect(await (await open({ baseUrl: 'http://me:pw@127.0.0.1:1/' })).hold(['a'])).toBe(false);
    });

    test('a waiter for the whole application cannot be passed by a test that starts', async ({ open }) => {
      await (await open()).wait([EXCLUSIVE]);
      expect(await (await open()).hold([RUNNING], { unlessQueue: true })).toBe(false);
    });

    test('a POOL_NAME joins addresses, and still keeps clear of a run without it at its own', async ({ open }) => {
      const at = (port, poolName) => open({ baseUrl: `http://127.0.0.1:${port}`, poolName });
      const [first, second, unnamed, otherName] = [await at(1, 'a'), await at(2, 'a'), await at(1), await at(3, 'b')];
      expect([await first.hold(['x']), await unnamed.hold(['y'])]).toEqual([true, true]);
      expect([await second.hold(['x']), await unnamed.hold(['y', 'x'])]).toEqual([false, false]);
      expect(await otherName.hold(['x'])).toBe(true);

      expect(await first.hold(['x', 'y'])).toBe(false);
      expect(await second.hold(['y']), 'the refused half was undone').toBe(true);
      expect(await second.hold(['y', 'x']), 'and what it had before was kept').toBe(false);
      expect((await first.claims()).map(({ holds }) => holds.join()).sort()).toEqual(['x', 'y', 'y']);
    });

    test("under a POOL_NAME, the last sign-in at any address counts, and an address's old ledger is kept", async ({
      open,
    }) => {
      const [unnamed, named] = [await open(), await open({ poolName: 'a' })];
      const elsewhere = await open({ poolName: 'a', baseUrl: 'http://127.0.0.1:2' });
      const last = async (one) => (await one.read('clocks')).get('sign-in');
      await named.write('clocks', 'sign-in', '9');
      expect([await last(unnamed), await last(elsewhere)]).toEqual(['9', '9']);
      await unnamed.write('clocks', 'sign-in', '10');
      expect(await last(named)).toBe('10');

      await unnamed.write('ledger', 'old', 'text');
      await named.write('ledger', 'old', 'failed once');
      expect([...(await named.read('ledger')), ...(await elsewhere.read('ledger'))]).toEqual([['old', 'failed once']]);
    });

    test('under a POOL_NAME, processes at other addresses count as alive', async ({ open }) => {
      const [here, there] = [
        await open({ poolName: 'a' }),
        await open({ poolName: 'a', baseUrl: 'http://127.0.0.1:2' }),
      ];
      expect(await here.owners()).toContain(there.owner);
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
