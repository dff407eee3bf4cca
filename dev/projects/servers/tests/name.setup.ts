import { test } from '@playwright/test';
import { call, note } from '../support/site';

for (const title of ['names the site', 'names it again']) {
  test(title, async () => note('set-up', await call('/name', { name: 'set up' }).then(() => call('/id'))));
}
