import assert from 'node:assert/strict';
import { expect, test } from '@playwright/test';
import fc from 'fast-check';
import { EXCLUSIVE, RUNNING } from '../../lib/leases/keys';
import { decide } from '../../lib/leases/rules';

const POOL = { admin: ['account:a1'], customer: ['account:c1', 'account:c2', 'account:c3'] };
const single = (key) => ({ what: key, anyOf: [key] });
const WISHES = { ...POOL, eu: ['account:c1', 'account:c2'], pro: ['account:c1', 'account:c3'] };
const account = (wish) => ({ what: wish, anyOf: WISHES[wish] });
const claim = (owner, since, more) => ({ owner, since, holds: [], spare: [], prefers: [], wants: [], ...more });

const locks = fc.subarray([EXCLUSIVE, 'lock:x', 'lock:y']);
/** Any three of these can be met together, but not always by each one's first choice. */
const roles = fc.shuffledSubarray(['admin', 'customer', 'customer', 'eu', 'pro'], { maxLength: 3 });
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

const KEYS = ['a', 'b', 'c', 'd', 'e'];
const wishes = fc.array(
  fc.shuffledSubarray(KEYS, { minLength: 1 }).map((anyOf) => ({ what: '', anyOf })),
  { minLength: 1, maxLength: 4 },
);
/** By trying every combination. */
const canBeMet = ([first, ...rest], taken) =>
  !first || first.anyOf.some((key) => !taken.includes(key) && canBeMet(rest, [...taken, key]));

test('overlapping wishes are met whenever they can be, each by an account of its own', () => {
  const property = fc.property(wishes, fc.subarray(KEYS), fc.subarray(KEYS), (wants, holds, prefers) => {
    const { action, keys } = decide('me', [claim('holder', 0, { holds }), claim('me', 1, { wants, prefers })]);
    assert.equal(action, canBeMet(wants, holds) ? 'take' : 'wait');
    if (!keys) return;
    assert.equal(new Set([...keys, ...holds]).size, wants.length + holds.length);
    assert.ok(wants.every(({ anyOf }, index) => anyOf.includes(keys[index])));
  });
  fc.assert(property, { seed: 3, numRuns: 1000 });
});

test('a waiter is served although later ones keep taking whatever they may', () => {
  const possible = wishes.filter((wants) => canBeMet(wants, []));
  const property = fc.property(
    possible,
    fc.infiniteStream(possible),
    fc.shuffledSubarray(KEYS),
    (wants, later, held) => {
      const me = claim('me', 0, { wants });
      const holders = held.map((key) => claim(key, -1, { holds: [key] }));
      // The longest holder leaves in each round, so each of its wants is met within as many rounds as there are keys.
      for (let round = 1; round <= wants.length * KEYS.length; round++) {
        holders.shift();
        for (const name of KEYS) {
          const rival = claim(`${name}${round}`, round, { wants: later.next().value });
          const { keys } = decide(rival.owner, [me, rival, ...holders]);
          if (keys) holders.push({ ...rival, holds: keys, wants: [] });
        }
        if (decide('me', [me, ...holders]).action === 'take') return true;
      }
      return false;
    },
  );
  fc.assert(property, { seed: 3, numRuns: 300 });
});

test('a rare account is taken only when no other is free, whoever prefers which', () => {
  const some = fc.subarray(KEYS);
  const property = fc.property(fc.nat(KEYS.length), some, some, some, (rareFrom, holds, mine, theirs) => {
    const me = claim('me', 1, { wants: [{ what: '', anyOf: KEYS, rareFrom }], prefers: mine });
    const { keys = [] } = decide('me', [claim('other', 0, { holds, prefers: theirs }), me]);
    const common = KEYS.slice(0, rareFrom).filter((key) => !holds.includes(key));
    return common.length === 0 || common.includes(keys[0]);
  });
  fc.assert(property, { seed: 3 });
});

test('a waiter with a choice leaves the account that a later one needs', () => {
  const claims = [
    claim('any', 1, { wants: [account('customer')] }),
    claim('one', 2, { wants: [single('account:c1')] }),
  ];
  expect(claims.map(({ owner }) => decide(owner, claims).keys)).toEqual([['account:c2'], ['account:c1']]);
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
