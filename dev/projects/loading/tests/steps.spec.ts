import { expect, test, workflow } from '@fixtures';
import fromVendor from '../vendor/old.cjs';

expect([fromVendor, globalThis.fromConfig, globalThis.fromNode]).toEqual([1, 1, 1]);

test.describe.serial('a workflow', () => {
  const step = workflow();
  test(
    'first',
    step(({ state }) => void (state.hasBegun = true)),
  );
  test(
    'second',
    step(({ state }) => expect(state.hasBegun).toBe(true)),
  );
});
