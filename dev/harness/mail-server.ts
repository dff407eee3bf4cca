// An application that sends whatever mail it is asked to, with an outbox, a sign-in by link and a stand-in for Mailpit.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { basicAuth } from 'hono/basic-auth';
import { getCookie, setCookie } from 'hono/cookie';

export type Letter = { to: string; cc?: string; bcc?: string; subject: string; text?: string; html?: string };
export type Sent = Letter & { id: string; from: string; date: Date };
type Options = { clockAheadMs?: number; deliver?: (message: Sent) => Promise<unknown> };

export const MAIL_LOGIN = { username: 'reader', password: 'p@ss/w#rd-9' };
export const withLogin = (url: string) =>
  url.replace('//', `//${MAIL_LOGIN.username}:${encodeURIComponent(MAIL_LOGIN.password)}@`);

export async function startMailServer({ clockAheadMs = 0, deliver }: Options = {}) {
  const sent: Sent[] = [];
  const requests: string[] = [];
  const now = () => new Date(Date.now() + clockAheadMs);
  const send = async (letter: Letter) => {
    const message = { id: randomUUID(), from: 'The Shop <shop@example.test>', date: now(), ...letter };
    sent.push(message);
    await deliver?.(message);
  };

  const app = new Hono();
  app.use(async (c, next) => {
    requests.push(c.req.path);
    await next();
    c.header('date', now().toUTCString());
  });
  app.post('/send', async (c) => {
    await Promise.all((await c.req.json<Letter[]>()).map(send));
    return c.body(null, 204);
  });
  // As careless as a search often is: it finds any part of any recipient, newest first.
  app.get('/outbox', (c) => {
    const wanted = c.req.query('to')?.toLowerCase() ?? '';
    return c.json(sent.filter(({ to, cc, bcc }) => [to, cc, bcc].join().toLowerCase().includes(wanted)).reverse());
  });
  app.route('/', signInByLink(send)).route('/mailpit', mailpit(sent));

  const server = serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0, overrideGlobalObjects: false });
  await once(server, 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, send, sent, requests, [Symbol.dispose]: () => void server.close() };
}

function signInByLink(send: (letter: Letter) => Promise<void>) {
  const app = new Hono();
  const tokens = new Map<string, string>();
  app.post('/api/sign-in-links', async (c) => {
    const { email } = await c.req.json<{ email: string }>();
    const token = randomUUID();
    tokens.set(token, email);
    await send({
      to: email,
      subject: 'Sign in to the shop',
      text: `Open ${new URL(c.req.url).origin}/sign-in?token=${token}.`,
    });
    return c.body(null, 202);
  });
  app.get('/sign-in', (c) => {
    const token = c.req.query('token') ?? '';
    const email = tokens.get(token);
    if (!email) return c.body(null, 401);
    tokens.delete(token);
    setCookie(c, 'session', email);
    return c.body(null, 204);
  });
  app.get('/api/me', (c) => (getCookie(c, 'session') ? c.json({ email: getCookie(c, 'session') }) : c.body(null, 401)));
  return app;
}

/** The two routes of Mailpit's API v1 that the engine uses, after its OpenAPI description. */
function mailpit(sent: Sent[]) {
  const app = new Hono().use(basicAuth(MAIL_LOGIN));
  const addresses = (header?: string) =>
    header ? [{ Name: '', Address: /<(.*)>/.exec(header)?.[1] ?? header }] : null;
  app.get('/api/v1/messages', (c) => {
    const { start = 0, limit = 50 } = c.req.query();
    const page = sent.toReversed().slice(Number(start), Number(start) + Number(limit));
    const messages = page.map(({ id, date, subject, from, to, cc, bcc }) => {
      const people = { From: addresses(from)?.[0], To: addresses(to), Cc: addresses(cc), Bcc: addresses(bcc) };
      return { ID: id, Created: date, Subject: subject, ...people };
    });
    return c.json({ total: sent.length, messages_count: sent.length, start: Number(start), messages });
  });
  app.get('/api/v1/message/:id', (c) => {
    const message = sent.find(({ id }) => id === c.req.param('id'));
    return message ? c.json({ ID: message.id, Text: message.text ?? '', HTML: message.html ?? '' }) : c.notFound();
  });
  return app;
}
