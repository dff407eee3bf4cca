import { expect, test } from '../../fixtures';

// `request` carries the bearer token that the adapter returned. The test names no page, so no browser starts.
test('a customer reads their account through the API', async ({ request, user }) => {
  const response = await request.get('/api/me');

  await expect(response).toBeOK();
  expect(await response.json()).toMatchObject({ username: user.username, balanceCents: 250_000 });
});
