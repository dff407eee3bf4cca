import { expect, test } from '@playwright/test';
import { readPool } from '../../../../lib/accounts/pool';
import { loadSettings, projectRoot } from '../../../../lib/settings/settings';
import { readCases } from '../../../../lib/tables/cases';

test('finds the pool', async () => {
  expect(await readPool(loadSettings(projectRoot()), ['customer'])).toMatchObject([{ username: 'ana' }]);
});

test('finds the cases', async () => {
  for (const file of process.env.CASES?.split(',') ?? []) {
    const rows = await readCases(file, { test: 'sum', columns: { amount: 'number' } }).catch(String);
    expect.soft(rows).toMatchObject([{ amount: 1 }]);
  }
});
