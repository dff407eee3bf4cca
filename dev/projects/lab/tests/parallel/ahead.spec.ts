// For an adapter with concurrentHooks.
import { expect, test } from '../../fixtures';
import { LAB_GATE, numbers, work } from '../work';

test.describe(() => {
  test.use({ otherRoles: ['customer', 'admin'] });
  test('three users', async ({ request, others }) => {
    for (const one of [request, ...others.map((other) => other.request)]) await work(one);
  });
});

test.describe(() => {
  test.use({ freshUser: true });
  for (const number of numbers(process.env.LAB_TESTS ?? 4)) {
    test(`fresh ${number}`, async ({ user, request }) => {
      expect(await work(request, { gate: LAB_GATE && `${LAB_GATE} ${number}` })).toBe(user.username);
    });
  }

  test('fresh, with its welcome mail', async ({ mailbox }) => {
    expect((await mailbox.waitFor({ timeout: 5000 })).subject).toBe('Welcome');
  });

  for (const number of numbers(2)) {
    test(`by itself ${number}`, { lock: '-exclusive-' }, async ({ request }) => {
      await work(request, { ms: 500 });
    });
  }
});

test.describe('a visitor', () => {
  test.use({ freshUser: true, signedIn: false, resetUser: 'never' });
  const signsIn = async ({ user, request }) => expect(await request.post('/sign-in', { data: user })).toBeOK();
  test('first', signsIn);
  test('before', signsIn);
  test('restores the database', { lock: '-exclusive-' }, ({ request }) => work(request));
  test('after', signsIn);
  test('later', signsIn);
});
