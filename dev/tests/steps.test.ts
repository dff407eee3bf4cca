import assert from 'node:assert/strict';
import { expect, test } from '@playwright/test';
import fc from 'fast-check';
import { fixtureNames } from '../../lib/playwright/fixture-names';
import { orderSteps } from '../../lib/workflows/order-steps';

const titles = (steps) => orderSteps(steps).map(({ title }) => title);

/** Steps that depend only on earlier ones, so that there is no cycle. */
const acyclic = fc
  .uniqueArray(
    fc.record({
      title: fc.string(),
      priority: fc.option(fc.integer({ min: -2, max: 2 }), { nil: undefined }),
      picks: fc.array(fc.nat(), { maxLength: 2 }),
    }),
    { selector: ({ title }) => title },
  )
  .map((steps) =>
    steps.map((step, n) => ({ ...step, after: n ? step.picks.map((pick) => steps[pick % n].title) : [] })),
  );

test('every step comes once, after what it names, and as early as its priority allows, however it is listed', () => {
  const property = fc.property(acyclic, (steps) => {
    const ordered = orderSteps(steps);
    expect(new Set(ordered)).toEqual(new Set(steps));
    expect(orderSteps(steps.toReversed())).toEqual(ordered);
    for (const [index, step] of ordered.entries()) {
      const done = ordered.slice(0, index).map(({ title }) => title);
      const ready = ordered.slice(index).filter(({ after }) => after.every((title) => done.includes(title)));
      assert.ok(ready.includes(step));
      assert.equal(step.priority ?? 0, Math.min(...ready.map(({ priority }) => priority ?? 0)));
    }
  });
  fc.assert(property, { seed: 5 });
});

test('equal priorities go by title, with numbers in their natural order', () => {
  const steps = [
    { title: 'step 10' },
    { title: 'z', priority: -1 },
    { title: 'Step 3', priority: 0 },
    { title: 'step 2' },
  ];
  expect(titles(steps)).toEqual(['z', 'step 2', 'Step 3', 'step 10']);
});

test('a cycle, an unknown name, a repeated title or a bad priority names the steps', () => {
  const cycle = [
    { title: 'a', after: 'b' },
    { title: 'b', after: 'c' },
    { title: 'c', after: ['b'] },
  ];
  expect(() => titles(cycle)).toThrow('each other: "b" after "c" after "b".');
  expect(() => titles([{ title: 'a', after: 'x' }])).toThrow('Step "a" comes after "x", but no step has that title');
  expect(() => titles([{ title: 'a' }, { title: 'a' }])).toThrow('Two steps have the title "a"');
  expect(() => titles([{ title: 'a', priority: NaN }])).toThrow('priority of step "a"');
});

test("a step's fixtures are read from every way of naming them", () => {
  const names = (source) => fixtureNames({ toString: () => source });
  expect(names('async () => f({ a })')).toEqual([]);
  expect(names('async ({ a, b: c, d: { e, f }, g: [h, i], j = k(1, 2), }, info) => {}')).toEqual([
    'a',
    'b',
    'd',
    'g',
    'j',
  ]);
  expect(names('async function named({\n a, // the (first), }\n /* b, */ c }) {}')).toEqual(['a', 'c']);
  for (const source of ['(all) => {}', 'all => f({ a })', '({ a, ...rest }) => {}']) {
    expect(() => names(source)).toThrow('A step must list its fixtures');
  }
});
