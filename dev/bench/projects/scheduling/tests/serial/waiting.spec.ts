import { setTimeout } from 'node:timers/promises';
import { test } from '../../fixtures';

for (let block = 1; block <= 12; block++) {
  test.describe.serial(`block ${block}`, () => {
    for (let step = 1; step <= 4; step++) test(`step ${step}`, ({ user }) => setTimeout(1000, user));
  });
}
