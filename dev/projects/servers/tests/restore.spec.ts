import { expect } from '@playwright/test';
import { createTest } from 'playwright-lanes';
import { call } from '../support/site';

const test = createTest();
test.describe.configure({ mode: 'default' });
const finds = (expected, name) => async () => {
  expect(await call('/name')).toBe(expected);
  await call('/name', { name });
};

test.describe('per test', () => {
  test.use({ restoreServer: 'per-test' });
  test('first', finds('seeded', 'a'));
  test('second', finds('seeded', 'b'));
  test.describe.serial('a block', () => {
    test.beforeAll(finds('seeded', 'c'));
    test('begins', finds('c', 'd'));
    test('goes on', finds('d', 'e'));
    test.afterAll(finds('e', 'f'));
  });
});

test('never', finds('f', 'g'));
