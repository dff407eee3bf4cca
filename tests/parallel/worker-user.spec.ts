import type { APIRequestContext } from '@playwright/test';
import { expect, test as base } from '../../fixtures';

// Each worker has a user of its own, so a worker-scoped fixture can be built on it: set up once, for all of that
// worker's tests. Here it is a second session, such as the same customer would have on a phone.
const test = base.extend<object, { phone: APIRequestContext }>({
  phone: [
    async ({ playwright, workerUser: { username, password } }, use, { project, workerIndex }) => {
      const { baseURL } = project.use;
      const phone = await playwright.request.newContext({ baseURL, userAgent: `phone of worker ${workerIndex}` });
      await phone.post('/api/session', { data: { username, password }, failOnStatusCode: true });
      await use(phone);
      await phone.delete('/api/session');
      await phone.dispose();
    },
    { scope: 'worker' },
  ],
});

test("a test's user is its worker's user", async ({ phone, user, workerUser }) => {
  expect(user.username).toBe(workerUser.username);
  expect(await (await phone.get('/api/me')).json()).toMatchObject({ username: user.username });
});

// These can run at the same time: no other worker has this user, and it is reset before each test.
for (const device of ['laptop', 'tablet']) {
  test(`a name that is saved on a ${device} shows on the phone`, async ({ phone, request, user }, { workerIndex }) => {
    const name = `${device} of worker ${workerIndex}`;
    await expect(await request.put('/api/me', { data: { name, email: user.email } })).toBeOK();

    expect(await (await phone.get('/api/me')).json()).toMatchObject({ name });
  });
}
