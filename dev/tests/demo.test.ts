import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { test as base, expect, type APIRequestContext } from '@playwright/test';
import { startDemo, type Demo } from '../harness/demo';
import { repository } from '../harness/processes';

const USERS = '/api/provisioning/users';
const key = { 'x-provisioning-key': 'demo-key' };
const identity = () => ({ username: `u${randomUUID()}`, password: 'long-enough', email: 'someone@example.test' });

type Member = ReturnType<typeof identity> & { token: string; api: APIRequestContext };

const test = base.extend<{ member: (role?: string) => Promise<Member> }, { demo: Demo }>({
  demo: [
    async ({}, use) => {
      const demo = await startDemo();
      await use(demo);
      await demo.stop();
    },
    { scope: 'worker' },
  ],
  baseURL: ({ demo }, use) => use(demo.url),
  /** A new user, signed in by cookie. */
  member: async ({ playwright, baseURL }, use) => {
    const opened: APIRequestContext[] = [];
    await use(async (role = 'customer') => {
      const me = identity();
      const api = await playwright.request.newContext({ baseURL });
      opened.push(api);
      await expect(await api.post(USERS, { headers: key, data: { ...me, role } })).toBeOK();
      const { token } = (await (await api.post('/api/session', { data: me })).json()) as { token: string };
      return { ...me, token, api };
    });
    for (const api of opened) await api.dispose();
  },
});

// One worker, so one server.
test.describe.configure({ mode: 'default' });

const status = async (response: Promise<{ status(): number }>) => (await response).status();
const accountOf = async ({ api }: Member) => (await (await api.get('/api/me')).json()) as { balanceCents: number };
const send = (from: Member, to: string, amountCents: unknown) =>
  status(from.api.post('/api/transfers', { data: { to, amountCents } }));

test('one sign-in gives a cookie and a token, and signing out ends both but no other session', async ({
  member,
  request,
}) => {
  const me = await member();
  const bearer = { headers: { authorization: `Bearer ${me.token}` } };
  expect(await status(request.get('/api/me'))).toBe(401);
  expect(await status(request.get('/api/me', bearer))).toBe(200);
  await request.post('/api/session', { data: { username: me.username, password: me.password } });

  await me.api.delete('/api/session');

  expect(await status(request.get('/api/me', bearer))).toBe(401);
  expect(await status(me.api.get('/api/me', { headers: { cookie: `session=${me.token}` } }))).toBe(401);
  expect(await status(request.get('/api/me'))).toBe(200);
});

test('a password change needs the old password, and ends the other sessions', async ({ member, request }) => {
  const { api, username, password } = await member();
  const signIn = (password: string) => status(request.post('/api/session', { data: { username, password } }));
  const change = (currentPassword: string, newPassword: string) =>
    status(api.put('/api/me/password', { data: { currentPassword, newPassword } }));
  await signIn(password);

  expect(await change('not-the-one', 'another-one')).toBe(403);
  expect(await change(password, 'short')).toBe(422);
  expect(await change(password, 'another-one')).toBe(204);

  expect([await status(api.get('/api/me')), await status(request.get('/api/me'))]).toEqual([200, 401]);
  expect([await signIn(password), await signIn('another-one')]).toEqual([401, 201]);
});

test('roles are checked, and registering cannot choose one', async ({ member, request }) => {
  const [customer, admin] = [await member(), await member('admin')];

  expect(await status(customer.api.get('/admin'))).toBe(403);
  expect(await status(customer.api.put('/api/admin/maintenance', { data: { state: 'on' } }))).toBe(403);
  expect(await status(admin.api.get('/admin'))).toBe(200);
  expect(await send(admin, customer.username, 1)).toBe(403);
  expect((await request.get('/admin')).url()).toMatch(/\/login$/);
  const registered = await request.post('/api/register', { data: { ...identity(), role: 'admin' } });
  expect(await registered.json()).toMatchObject({ role: 'customer' });
});

test('provisioning needs its key, and deletes a user and its sessions any number of times', async ({ member }) => {
  const { api, username } = await member();
  expect(await status(api.get(USERS))).toBe(401);
  expect(await status(api.delete(`${USERS}/${username}`, { headers: { 'x-provisioning-key': 'no' } }))).toBe(401);
  expect(await (await api.get(USERS, { headers: key })).text()).toContain(username);

  expect(await status(api.delete(`${USERS}/${username}`, { headers: key }))).toBe(204);
  expect(await status(api.delete(`${USERS}/${username}`, { headers: key }))).toBe(204);

  expect(await (await api.get(USERS, { headers: key })).text()).not.toContain(username);
  expect(await status(api.get('/api/me'))).toBe(401);
});

test('of simultaneous registrations of one name, one wins', async ({ request }) => {
  const data = identity();
  const statuses = await Promise.all([1, 2, 3].map(() => status(request.post('/api/register', { data }))));
  expect(statuses.sort()).toEqual([201, 409, 409]);
});

test('a malformed body is refused', async ({ request }) => {
  const register = (data: unknown) => status(request.post('/api/register', { data }));
  for (const text of ['{', 'null', '']) expect(await register(Buffer.from(text))).toBe(400);
  for (const wrong of [{ username: 7 }, { username: 'a/b' }, { email: 'nowhere' }, { password: undefined }]) {
    expect(await register({ ...identity(), ...wrong })).toBe(422);
  }
});

test("pages escape users' text", async ({ member }) => {
  const [customer, admin] = [await member(), await member('admin')];
  await customer.api.put('/api/me', { data: { name: '"><b>bold</b>', email: customer.email } });

  for (const response of [await customer.api.get('/profile'), await admin.api.get('/admin')]) {
    expect(await response.text()).toContain('&quot;&gt;&lt;b&gt;bold');
    expect(await response.text()).not.toContain('<b>');
  }
});

test('a transfer is whole cents, within the limit and the balance, to another customer', async ({ member }) => {
  const [from, to] = [await member(), await member()];

  for (const amount of [0, -1, 0.5, '100', null, 100_001]) expect(await send(from, to.username, amount)).toBe(422);
  for (const name of [from.username, 'nobody', 'admin1']) expect(await send(from, name, 1)).toBe(422);
  for (const amount of [10, 20, 100_000, 100_000]) expect(await send(from, to.username, amount)).toBe(201);
  expect(await send(from, to.username, 49_971)).toBe(422);

  expect(await accountOf(from)).toMatchObject({ balanceCents: 49_970 });
  expect(await accountOf(to)).toMatchObject({ balanceCents: 450_030 });
});

test('a reset restores one customer, keeps the session and leaves the other alone', async ({ member }) => {
  const [from, to] = [await member(), await member()];
  const clean = await accountOf(from);
  await send(from, to.username, 500);
  await from.api.put('/api/me', { data: { name: 'Changed', email: 'changed@example.test' } });
  await from.api.put('/api/me/settings', { data: { view: 'Income' } });

  await from.api.post(`${USERS}/${from.username}/reset`, { headers: key });

  expect(await accountOf(from)).toEqual(clean);
  expect(await accountOf(to)).toMatchObject({ balanceCents: 250_500 });
});

test('maintenance shuts out customers, but not admins or provisioning', async ({ member, request }) => {
  const [{ api, username, password }, admin] = [await member(), await member('admin')];
  await admin.api.put('/api/admin/maintenance', { data: { state: 'on' } });

  expect(await status(api.get('/summary'))).toBe(503);
  expect(await status(api.get('/api/me'))).toBe(503);
  expect(await status(request.post('/api/session', { data: { username, password } }))).toBe(503);
  expect(await status(request.post('/api/register', { data: identity() }))).toBe(503);
  expect(await status(request.get('/login'))).toBe(200);
  expect(await status(api.post(`${USERS}/${username}/reset`, { headers: key }))).toBe(204);

  const newAdmin = await member('admin');
  await newAdmin.api.put('/api/admin/maintenance', { data: { state: 'off' } });
  expect(await status(api.get('/summary'))).toBe(200);
});

test('DEMO_LATENCY_MS delays the answers', async () => {
  const demo = await startDemo({ DEMO_LATENCY_MS: '400' });
  await fetch(`${demo.url}/login`);
  const start = performance.now();
  await fetch(`${demo.url}/login`);
  expect(performance.now() - start).toBeGreaterThan(390);
  await demo.stop();
});

test('with --exit-with-parent the server ends when its input closes', async () => {
  const cli = 'node_modules/tsx/dist/cli.mjs';
  const server = spawn(process.execPath, [cli, 'demo/server.ts', '--exit-with-parent'], { cwd: repository });
  expect(String(await once(server.stdout, 'data'))).toMatch(/^Demo bank listening at http:\/\/127\.0\.0\.1:\d+\n$/);

  server.stdin.end();

  expect(await once(server, 'close')).toEqual([0, null]);
});

test('a mailed link and a mailed code each work once', async ({ request }) => {
  const me = { ...identity(), email: `${randomUUID()}@example.test` };
  await expect(await request.post('/api/register', { data: me })).toBeOK();
  await expect(await request.post('/api/password-resets', { data: me })).toBeOK();
  const outbox = await request.get('/api/provisioning/outbox', { headers: key, params: { to: me.email } });
  const [link, code] = (await outbox.json()).map(({ text }) => /(\S+)\.$/.exec(text)[1]);
  expect([await status(request.get(link)), await status(request.get(link))]).toEqual([200, 404]);

  const reset = (code) => status(request.put('/api/password', { data: { ...me, code, newPassword: 'another-one' } }));
  expect([await reset('wrong'), await reset(code), await reset(code)]).toEqual([403, 204, 403]);
  expect(await status(request.get('/api/provisioning/outbox'))).toBe(401);
});
