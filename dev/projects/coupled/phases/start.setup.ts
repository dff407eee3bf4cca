import { appendFileSync, readFileSync } from 'node:fs';
import { test } from '@playwright/test';

test('starts', () => {
  appendFileSync('starts', '.');
  if (readFileSync('starts').length > Number(process.env.MOST_STARTS)) {
    throw new Error('No licence is left at http://shop/licences?token=Url-Secret');
  }
});
