import { test } from '../fixtures';

test.use({ freshUser: true });

test('changes its password', async ({ request, user }) => {
  console.log(`old ${user.password}`);
  await request.post('/api/password', { data: { old: user.password, next: 'zq9hidden-next' } });
  user.password = 'zq9hidden-next';
});
