import { expect } from '@playwright/test';
import { expectPassed, fullOnly } from '../harness/lab';
import { sessionNotes, test } from '../harness/shop';

for (const place of ['localStorage', 'cookie', 'sessionStorage']) {
  test(
    `a token in ${place} that rotates needs one sign-in for two runs`,
    fullOnly(place !== 'localStorage'),
    async ({ project, shop }) => {
      const env = { ACCOUNTS: shop.pool('ana'), SHOP_WITH: `${place},rotatingKeys` };
      expectPassed(await project.run('rotating -g usual --workers=2', env), 9);
      expectPassed(await project.run('rotating -g usual.1', env), 1);
      expect(shop.at('/sign-in')).toHaveLength(1);
      expect(shop.replays).toEqual([]);
    },
  );
}

test('a token that may have been spent unseen is not used again', { tag: '@full' }, async ({ project, shop }) => {
  const run = await project.run('rotating -g rough', {
    ACCOUNTS: shop.pool('ana'),
    SHOP_WITH: 'sessionStorage,rotatingKeys',
  });
  expect(
    run.tests.map(({ status }) => status),
    run.output,
  ).toEqual(['expected', 'expected', 'unexpected', 'expected']);
  expect(shop.replays).toEqual([]);
});

test(
  'without rotatingKeys, a failure names the key and the test that changed it',
  { tag: '@full' },
  async ({ project, shop }) => {
    const run = await project.run('rotating -g usual.[12]', { ACCOUNTS: shop.pool('ana'), SHOP_WITH: 'localStorage' });
    expect(sessionNotes(run, 'usual 1')).toBe('');
    expect(sessionNotes(run, 'usual 2')).toMatch(
      /ana started this test with the old value of "refresh_token" in localStorage.*rotatingKeys.*"usual 1"/s,
    );
    expect(run.output).toContain('add its key to rotatingKeys');
  },
);

test(
  'a failed test drops the session of an earlier run, and REUSE_SESSIONS=false takes none',
  { tag: '@full' },
  async ({ project, shop }) => {
    const ACCOUNTS = shop.pool('ana');
    expectPassed(await project.run('simple -g first', { ACCOUNTS }), 1);
    // As after a new seed: the old token is accepted, but has no data behind it.
    const { sid } = shop.at('/orders')[0].cookies;
    shop.interfere = (path) => (path === '/orders' && shop.visits.at(-1).cookies.sid === sid ? 404 : undefined);

    const run = await project.run('simple -g first|second', { ACCOUNTS });
    expect(run.tests.map(({ status }) => status)).toEqual(['unexpected', 'expected']);
    expect(sessionNotes(run, 'first')).toMatch(/ana came from an earlier run, at \d.*dropped.*REUSE_SESSIONS=false/);
    expect(shop.at('/sign-in')).toHaveLength(2);

    // Two workers, one after the other, share the new run's session.
    expectPassed(await project.run('simple -g first --repeat-each=2', { ACCOUNTS, REUSE_SESSIONS: 'false' }), 2);
    expect(shop.at('/sign-in')).toHaveLength(3);
  },
);
