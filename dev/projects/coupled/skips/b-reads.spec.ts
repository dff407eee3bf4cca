import { expect, test } from '@playwright/test';
import { read } from '../shop';

test('opens the first item', async ({ request }) => {
  const { items } = await read(request, 'list');
  test.skip(items.length === 0, 'The list is empty.');
  expect(items[0]).toBe('milk');
});

test('reads the help', async ({ request }) => {
  expect(await read(request, 'help')).toMatchObject({ topics: ['returns'] });
});
