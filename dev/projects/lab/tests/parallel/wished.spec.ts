// Accounts by attribute. Each test tells the server which accounts it had, all at the same time.
import { expect, test } from '../../fixtures';
import { numbers, work } from '../work';

function wish(title, options, copies = 1) {
  test.describe(() => {
    test.use(options);
    for (const number of numbers(copies)) {
      test(`${title} ${number}`, async ({ user, request, others }) => {
        const names = await Promise.all([request, ...others.map((one) => one.request)].map((one) => work(one)));
        expect(names).toEqual([user, ...others.map((one) => one.user)].map(({ username }) => username));
      });
    }
  });
}

wish('can: pro', { userWith: { plan: 'Pro' } }, 2);
wish('can: any', {}, 2);
wish('can: typed', { userWith: { verified: true, 'Seat Count': 5 } });
wish('can: any and pro', { otherRoles: [{ plan: 'Pro' }] });
wish('can: overlapping', { userWith: { region: 'eu' }, otherRoles: ['admin', { role: 'customer', plan: 'Pro' }] }, 2);
wish('can: pro, and any', { userWith: { plan: 'Pro' }, otherRoles: ['customer'] });

wish('cannot: no such value', { userWith: { plan: 'gold', apiKey: 'wished-key' } });
wish('cannot: no such column', { userWith: { plna: 'pro' } });
wish('cannot: too many', { userWith: { plan: 'pro' }, otherRoles: [{ plan: 'PRO' }] });
wish('cannot: unset', { userWith: { plan: undefined } });
wish('created: by name', { userWith: { username: 'ana' } });

test.describe(() => {
  test.use({ userWith: { plan: 'free' }, otherRoles: ['customer'] });
  test('kept: workerUser meets the wish', async ({ workerUser, user, others }) => {
    expect(user).toBe(workerUser);
    expect(others[0].user.username).not.toBe(user.username);
  });
});

test.describe.serial(() => {
  wish('kept: a block', { userWith: { plan: 'pro' } });
  wish('kept: a closer wish', { userWith: { plan: 'PRO', region: 'eu' } });
  wish('kept: no wish', {});
});

const extended = test.extend({ broken: [({}) => new Promise(() => {}), { timeout: 1 }] });
extended.describe(() => {
  extended.use({ otherRoles: [{ plan: 'free' }, { plan: 'pro' }] });
  extended('kept: two objects', ({ others }) => expect(others.map(({ user }) => user.plan)).toEqual(['free', 'pro']));
  extended('cannot: a broken fixture', ({ broken: _ }) => {});
});

test('in the config', ({ others }) => expect(others.map(({ user }) => user.plan)).toEqual([undefined, 'pro']));

test.describe(() => {
  test.use({ baseURL: process.env.BASE_URL?.replace('127.0.0.1', 'localhost') });
  for (const number of numbers(2)) {
    test(`elsewhere ${number}`, async ({ request }) => {
      await work(request);
      expect(number, 'a failure, which restarts the worker').toBe(2);
    });
  }
});
