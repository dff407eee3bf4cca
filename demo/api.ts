import { Hono, type Context } from 'hono';
import { deleteCookie, setCookie } from 'hono/cookie';
import { HTTPException } from 'hono/http-exception';
import { requireAccount, requireOpenBank, SESSION_COOKIE, tokenOf } from './access';
import * as bank from './bank';
import * as mail from './mail';

/** No secret: the demo listens on loopback and holds nothing of value. */
const PROVISIONING_KEY = 'demo-key';

/** Reads a JSON body, whose fields are then taken by type. */
async function bodyOf(c: Context) {
  const body = await c.req.json<Record<string, unknown> | null>().catch(() => null);
  if (!body) bank.refuse(400, 'The body must be a JSON object.');
  const wrong = (name: string, kind: string) => bank.refuse(422, `"${name}" must be ${kind}.`);
  return {
    text: (name: string) => (typeof body[name] === 'string' ? body[name] : wrong(name, 'text')),
    number: (name: string) => (typeof body[name] === 'number' ? body[name] : wrong(name, 'a number')),
    oneOf: <T>(name: string, choices: readonly T[], usual?: T) =>
      choices.find((choice) => choice === (body[name] ?? usual)) ?? wrong(name, `one of ${choices.join(', ')}`),
  };
}

async function credentialsOf(c: Context) {
  const { text } = await bodyOf(c);
  return { username: text('username'), password: text('password'), email: text('email') };
}

function describe(account: bank.Account) {
  const { username, role, plan, profile, view } = account;
  return { username, role, plan, ...profile, view, balanceCents: bank.balanceOf(account) };
}

export const api = new Hono();

api.onError((error, c) => {
  if (error instanceof HTTPException) return c.json({ error: error.message }, error.status);
  throw error;
});

api.post('/register', async (c) => {
  requireOpenBank();
  const account = await bank.openAccount(await credentialsOf(c), 'customer');
  mail.sendConfirmation(account, new URL(c.req.url).origin);
  return c.json(describe(account), 201);
});

// The answer is the same for an unknown address, so that it does not tell who banks here.
api.post('/password-resets', async (c) => {
  requireOpenBank();
  mail.sendResetCodes((await bodyOf(c)).text('email'));
  return c.body(null, 202);
});

api.put('/password', async (c) => {
  requireOpenBank();
  const { text } = await bodyOf(c);
  await mail.resetPassword(text('username'), text('code'), text('newPassword'));
  return c.body(null, 204);
});

api.post('/session', async (c) => {
  const { text } = await bodyOf(c);
  const account = await bank.authenticate(text('username'), text('password'));
  requireOpenBank(account);
  const token = bank.startSession(account);
  setCookie(c, SESSION_COOKIE, token, { httpOnly: true, sameSite: 'Strict' });
  return c.json({ token }, 201);
});

api.delete('/session', (c) => {
  bank.sessions.delete(tokenOf(c) ?? '');
  deleteCookie(c, SESSION_COOKIE);
  return c.body(null, 204);
});

api.get('/me', (c) => c.json(describe(requireAccount(c))));

api.put('/me', async (c) => {
  const account = requireAccount(c);
  const { text } = await bodyOf(c);
  account.profile = bank.validProfile({ name: text('name'), email: text('email') });
  return c.json(describe(account));
});

api.delete('/me', (c) => {
  bank.closeAccount(requireAccount(c));
  deleteCookie(c, SESSION_COOKIE);
  return c.body(null, 204);
});

api.put('/me/password', async (c) => {
  const account = requireAccount(c);
  const { text } = await bodyOf(c);
  await bank.changePassword(account, text('currentPassword'), text('newPassword'), tokenOf(c));
  return c.body(null, 204);
});

api.put('/me/settings', async (c) => {
  const account = requireAccount(c);
  account.view = (await bodyOf(c)).oneOf('view', bank.VIEWS);
  return c.body(null, 204);
});

api.get('/transactions', (c) => {
  const { transactions } = requireAccount(c, 'customer');
  const query = (c.req.query('q') ?? '').trim().toLowerCase();
  return c.json(transactions.filter(({ description }) => description.toLowerCase().includes(query)));
});

api.post('/transfers', async (c) => {
  const account = requireAccount(c, 'customer');
  const { text, number } = await bodyOf(c);
  bank.transfer(account, text('to'), number('amountCents'));
  return c.json({ balanceCents: bank.balanceOf(account) }, 201);
});

api.put('/admin/maintenance', async (c) => {
  requireAccount(c, 'admin');
  bank.site.maintenance = (await bodyOf(c)).oneOf('state', ['on', 'off']) === 'on';
  return c.body(null, 204);
});

// For test suites. It needs the key instead of a session, and stays open during maintenance.
api.use('/provisioning/*', (c, next) => {
  if (c.req.header('x-provisioning-key') !== PROVISIONING_KEY) bank.refuse(401, 'Wrong x-provisioning-key header.');
  return next();
});

api.get('/provisioning/users', (c) => c.json([...bank.accounts.values()].map(describe)));

api.get('/provisioning/outbox', (c) => c.json(mail.sentTo(c.req.query('to') ?? '')));

api.post('/provisioning/users', async (c) => {
  const { oneOf } = await bodyOf(c);
  const [role, plan] = [oneOf('role', bank.ROLES), oneOf('plan', bank.PLANS, 'basic')];
  return c.json(describe(await bank.openAccount(await credentialsOf(c), role, plan)), 201);
});

api.post('/provisioning/users/:username/reset', (c) => {
  bank.resetAccount(bank.accounts.get(c.req.param('username')) ?? bank.refuse(404, 'No user has that username.'));
  return c.body(null, 204);
});

api.delete('/provisioning/users/:username', (c) => {
  const account = bank.accounts.get(c.req.param('username'));
  if (account) bank.closeAccount(account);
  return c.body(null, 204);
});
