import { test } from '@playwright/test';
import { call, note } from '../support/site';

test('cleans up', async () => note('teardown', await call('/id')));
