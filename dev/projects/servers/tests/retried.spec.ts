import { expect } from '@playwright/test';
import { createTest } from 'playwright-lanes';
import { call } from '../support/site';

const test = createTest();
test.use({ restoreServer: 'per-file' });

test('starts its file over', async ({}, { retry }) => {
  expect([await call('/name'), await call('/name', { name: 'tried' }), retry]).toEqual(['seeded', 'tried', 1]);
});
