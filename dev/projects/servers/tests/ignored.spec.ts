import { test } from '@playwright/test';

test.use({ restoreServer: 'per-test' });

test('has an option that its test lacks', () => {});
