import { expect, test } from '@playwright/test';
import { mayUse } from '../../lib/hooks/hook-arguments';

test('a hook goes without request only if it cannot reach it', () => {
  const getsRequest = (source: string) => mayUse({ signIn: (0, eval)(source) }, 'signIn', 'request');
  const without = ['() => {}', 'async ({ user, newPage }) => {}'];
  const withIt = [
    '({ request: api }) => {}',
    "({ user, next = 'http://app.test/', request }) => {}",
    '(args) => {}',
    'args => {}',
    '({ user, ...rest }) => {}',
    '(function () { return inner.apply(this, arguments); })',
    '(({ user }) => {}).bind(null)',
  ];
  expect([...without, ...withIt].filter(getsRequest)).toEqual(withIt);
});
