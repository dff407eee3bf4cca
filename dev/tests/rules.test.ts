import assert from 'node:assert/strict';
import { expect, test } from '@playwright/test';
import fc from 'fast-check';
import { EXCLUSIVE, RUNNING } from '../../lib/leases/keys';
import { decide } from '../../lib/leases/rules';

const POOL = { admin: ['account:a1'], customer: ['account:c1', 'account:c2', 'account:c3'] };
const single = (key) => ({ what: key, anyOf: [key] });
const account = (role) => ({ what: role, anyOf: POOL[role] });
const claim = (owner, since, more) => ({ owner, since, holds: [], spare: [], prefers: [], wants: [], ...more });

const locks = fc.subarray([EXCLUSIVE, 'lock:x', 'lock:y']);
const roles = fc.subarray(['admin', 'customer', 'customer']);
/** A test asks for its locks and then for its accounts. A later step of its block may ask for more locks. */
const blocks = fc.record({ first: locks, roles, later: fc.option(locks, { nil: [] }) });
const scenario = fc.record({
  workers: fc.array(fc.array(blocks, { minLength: 1, maxLength: 4 }), { minLength: 2, maxLength: 6 }),
  schedule: fc.infiniteStream(fc.noBias(fc.nat())),
});

/** Each `yield` lets another worker move. */
function* worker(me, blocks, world) {
  function* take(wants) {
    for (me.wants = wants; me.wants.length > 0;) {
      yield;
      const { action, keys } = decide(me.owner, world.claims);
      assert.notEqual(action, 'give up');
      if (action === 'hand back') {
        me.wants = [...me.wants, ...me.spare.map(single)];
        [me.holds, me.spare] = [me.holds.filter((key) => !me.spare.includes(key)), []];
      } else if (action === 'take') {
        assert.ok(me.wants.every(({ anyOf }, index) => anyOf.includes(keys[index])));
        [me.holds, me.wants] = [[...me.holds, ...keys], []];
        me.spare = me.holds.filter((key) => !key.startsWith('account:'));
      }
    }
  }
  for (const { first, roles, later } of blocks) {
    me.since = world.clock++;
    yield* take([...first, RUNNING].map(single));
    yield* take(roles.map(account));
    yield* take(later.filter((key) => !me.holds.includes(key)).map(single));
    yield;
    [me.prefers, me.holds, me.spare] = [me.holds.filter((key) => key.startsWith('account:')), [], []];
  }
}

test('under any schedule nothing is held twice, and every worker finishes', () => {
  const property = fc.property(scenario, ({ workers, schedule }) => {
    const world = { clock: 0, claims: workers.map((_, index) => claim(`w${index}`, 0)) };
    const running = workers.map((blocks, index) => worker(world.claims[index], blocks, world));
    for (let moves = 0; running.length > 0; moves++) {
      const index = schedule.next().value % running.length;
      if (running[index].next().done) running.splice(index, 1);
      const held = world.claims.flatMap(({ holds }) => holds);
      const sole = held.filter((key) => key !== RUNNING);
      const crowded = held.includes(EXCLUSIVE) && held.length - sole.length > 1;
      if (new Set(sole).size < sole.length || crowded || moves > 10_000) return false;
    }
    return true;
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});

test('nobody takes what an earlier waiter could use', () => {
  const arrivals = fc.uniqueArray(fc.nat(), { minLength: 2, maxLength: 8 });
  const property = fc.property(arrivals, fc.subarray(POOL.customer), (arrivals, held) => {
    const waiters = arrivals.map((since) => claim(`w${since}`, since, { wants: [account('customer')] }));
    const claims = [claim('holder', 0, { holds: held }), ...waiters];
    const served = waiters.filter(({ owner }) => decide(owner, claims).action === 'take').map(({ since }) => since);
    const inOrder = (list) => list.toSorted((a, b) => a - b);
    expect(inOrder(served)).toEqual(inOrder(arrivals).slice(0, POOL.customer.length - held.length));
  });
  fc.assert(property, { seed: 3 });
});

test('a waiter for two accounts is not starved by waiters for one', () => {
  const claims = [
    claim('holder', 0, { holds: POOL.customer.slice(1) }),
    claim('two', 1, { wants: [account('customer'), account('customer')] }),
    claim('one', 2, { wants: [account('customer')] }),
  ];
  expect(decide('one', claims)).toEqual({ action: 'wait' });
});

test('a waiter that lacks the admin does not keep the last customer from others', () => {
  const claims = [
    claim('holder', 0, { holds: [...POOL.admin, ...POOL.customer.slice(1)] }),
    claim('both', 1, { wants: [account('admin'), account('customer')] }),
    claim('customer', 2, { wants: [account('customer')] }),
  ];
  expect(decide('customer', claims)).toEqual({ action: 'take', keys: ['account:c1'] });
});

test('in a true deadlock the latest in the cycle gives up, and no bystander', () => {
  const claims = [
    claim('a', 1, { holds: ['lock:x'], wants: [single('lock:y')] }),
    claim('b', 2, { holds: ['lock:y'], wants: [single('lock:x')] }),
    claim('bystander', 3, { holds: ['lock:z'], wants: [single('lock:x')] }),
    claim('behind the bystander', 4, { wants: [single('lock:z')] }),
  ];
  expect(claims.map(({ owner }) => decide(owner, claims).action)).toEqual(['wait', 'give up', 'wait', 'wait']);
});
