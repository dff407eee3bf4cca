import { expect } from '@playwright/test';
import { createTest } from 'playwright-lanes';
import { call } from '../support/site';

const test = createTest();
test.describe.configure({ mode: 'default' });
test.use({ restoreServer: 'per-file' });

test('per file, first', async () =>
  expect([await call('/name'), await call('/name', { name: 'h' })]).toEqual(['seeded', 'h']));
test('per file, second', async () => expect(await call('/name')).toBe('h'));
