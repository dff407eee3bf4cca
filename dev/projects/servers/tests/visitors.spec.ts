import { expect, test } from '@playwright/test';
import { call } from '../support/site';

test('a project without dependencies comes after the set-up', async () => expect(await call('/name')).toBe('set up'));
