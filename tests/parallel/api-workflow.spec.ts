import { expect, test, workflow, type Identity } from '../../fixtures';

// A workflow in tests/parallel keeps its own order and runs beside other tests. This one starts no browser.
test.describe.serial('an API client from sign-up to closing', () => {
  test.use({ signedIn: false });
  const step = workflow<{ me: Identity; headers: { authorization: string } }>();

  test(
    'registers',
    step(async ({ request, newIdentity, state }) => {
      state.me = await newIdentity();
      await expect(await request.post('/api/register', { data: state.me })).toBeOK();
    }),
  );

  test(
    'gets a token',
    step(async ({ request, state }) => {
      const response = await request.post('/api/session', { data: state.me });
      await expect(response).toBeOK();
      const { token } = (await response.json()) as { token: string };
      state.headers = { authorization: `Bearer ${token}` };
    }),
  );

  test(
    'updates the profile',
    step(async ({ request, state: { me, headers } }) => {
      await expect(await request.put('/api/me', { headers, data: { name: 'New Name', email: me.email } })).toBeOK();
    }),
  );

  test(
    'reads it back',
    step(async ({ request, state: { me, headers } }) => {
      const response = await request.get('/api/me', { headers });
      expect(await response.json()).toMatchObject({ username: me.username, name: 'New Name' });
    }),
  );

  test(
    'deletes the account',
    step(async ({ request, state: { me, headers } }) => {
      await expect(await request.delete('/api/me', { headers })).toBeOK();
      const signIn = await request.post('/api/session', { data: me });
      expect(signIn.status()).toBe(401);
    }),
  );
});
