import { expect, test } from '../../fixtures';

// Each request is a point at which the scan can hold a test, which keeps its account meanwhile.
test('closes the shop', async ({ user, request }) => {
  await request.post('/shop/close', { data: { by: user.role } });
  await request.post('/shop/open');
});

test('finds the shop open', async ({ user: _, request }) => expect(await request.get('/shop')).toBeOK());

for (const name of ['comments', 'ratings']) {
  test(`adds to the ${name}`, async ({ user, request }) => {
    await request.post(`/${name}`, { data: { by: user.role } });
  });
}
