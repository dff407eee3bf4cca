import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { TLSSocket } from 'node:tls';
import { type HttpBindings, serve, type ServerType } from '@hono/node-server';
import { type Context, Hono } from 'hono';
import { getCookie, setCookie } from 'hono/cookie';
import type { Certificate } from './certificates';

type Person = { id: string; username: string; password: string; email: string; role: string; tenant?: string };
type SignIn = Partial<Record<'username' | 'email' | 'password' | 'csrf', string>>;
type Call = Context<{ Bindings: HttpBindings }>;

const HOME = `<header></header><script type="module">
  const response = await fetch('/api/me', { headers: localStorage.token ? { authorization: 'Bearer ' + localStorage.token } : {} });
  document.querySelector('header').textContent = response.ok ? 'Signed in as ' + (await response.json()).username : 'Signed out';
</script>`;
const LOGIN = `<meta name="csrf" value="before"><form method="post"><label>Username <input name="username"></label>
  <label>Password <input name="password"></label><button>Sign in</button></form>`;
/** It answers every navigation with the application, which sends a tab with no token to another origin. */
const SERVICE_WORKER = `onactivate = (event) => event.waitUntil(clients.claim());
  onfetch = (event) => event.request.mode === 'navigate' && event.respondWith(fetch('/shell'));`;
const SHELL = `<script>if (!sessionStorage.owner) { localStorage.wasSignedOut = 1; location = location.href.replace('127.0.0.1', 'localhost'); }
  document.write('<h1>' + sessionStorage.owner + '</h1>')</script>`;

/** An application with the paths and labels of the manual's adapters. It knows a caller by cookie, token, Basic header or certificate. */
export class PeopleServer {
  url = '';
  readonly users = new Map<string, Person>();
  /** Such as `POST /api/login 204 ana`. The name is that of the caller. */
  readonly calls: string[] = [];
  /** The name in each Basic header that was refused. */
  readonly wrongPasswords: string[] = [];
  /** How long the home page takes. */
  homeMs = 0;
  private readonly sessions = new Map<string, string>();
  private readonly outbox: { id: string; date: number; to: string; subject: string; text: string }[] = [];
  private readonly sockets: Duplex[] = [];
  private server?: ServerType;

  /** With an authority, it serves HTTPS, and takes a certificate for `DNS:ana` to be ana's. */
  async start(authority?: Certificate): Promise<this> {
    const [cert, key] = authority ? [readFileSync(authority.cert), readFileSync(authority.key)] : [];
    const tls = authority && {
      createServer,
      serverOptions: { cert, key, ca: cert, requestCert: true, rejectUnauthorized: false },
    };
    this.server = serve({
      fetch: this.routes().fetch,
      hostname: '127.0.0.1',
      port: 0,
      overrideGlobalObjects: false,
      ...tls,
    });
    this.server.on('upgrade', ({ headers }: { headers: Record<string, string> }, socket: Duplex) => {
      const accept = createHash('sha1')
        .update(`${headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`)
        .digest('base64');
      socket.write(
        `HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: ${accept}\r\n\r\n`,
      );
      // Any frame is answered with an empty text.
      this.sockets.push(socket.on('error', () => {}).once('data', () => socket.write(Buffer.from([0x81, 0]))));
    });
    await once(this.server, 'listening');
    this.url = `${authority ? 'https' : 'http'}://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
    return this;
  }

  stop(): void {
    for (const socket of this.sockets) socket.destroy();
    this.server?.close();
  }

  /** Makes the accounts, each `name` or `name:role`, and returns them as the ACCOUNTS setting. */
  pool(...accounts: string[]): string {
    const pool = accounts.map((account) => {
      const [username, role] = account.split(':') as [string, string?];
      return { username, role, password: `zq9hidden-${username}`, email: `${username}@shop.test` };
    });
    for (const user of pool)
      this.users.set(user.username, { ...user, id: randomUUID(), role: user.role ?? 'customer' });
    return JSON.stringify(pool);
  }

  count(start: string): number {
    return this.calls.filter((call) => call.startsWith(start)).length;
  }

  get tokens(): string[] {
    return [...this.sessions.keys()];
  }

  private callerOf(c: Call): Person | undefined {
    const [scheme, value = ''] = c.req.header('authorization')?.split(' ') ?? [];
    const [name, password] = scheme === 'Basic' ? atob(value).split(':') : [];
    if (name) return this.users.get(name)?.password === password ? this.users.get(name) : undefined;
    const socket = c.env.incoming.socket as TLSSocket;
    const certified = socket.authorized ? socket.getPeerCertificate().subjectaltname?.slice('DNS:'.length) : undefined;
    return this.users.get(certified ?? this.sessions.get(value || (getCookie(c, 'sid') ?? '')) ?? '');
  }

  private routes() {
    const app = new Hono<{ Bindings: HttpBindings }>();
    const found = (c: Call, isFound: unknown) => c.body(null, isFound ? 204 : 404);
    const issue = (username: string) => {
      const token = randomUUID();
      this.sessions.set(token, username);
      return token;
    };
    const signedIn = (answer: (c: Call, user: Person) => Response | Promise<Response>) => (c: Call) => {
      const user = this.callerOf(c);
      return user ? answer(c, user) : c.text('nobody', 401, { 'www-authenticate': 'Basic realm="shop"' });
    };
    const membersOf = (c: Call) => [...this.users.values()].filter(({ tenant }) => tenant === c.req.param('tenant'));
    app.get('/api/refused', (c) => c.body(null, 401));
    app.use(async (c, next) => {
      const caller = this.callerOf(c)?.username ?? 'nobody';
      const [scheme, value] = c.req.header('authorization')?.split(' ') ?? [];
      if (scheme === 'Basic' && caller === 'nobody') this.wrongPasswords.push(atob(value).split(':')[0]);
      await next();
      this.calls.push(`${c.req.method} ${c.req.path} ${c.res.status} ${caller}`);
    });
    app.get('/', async (c) => c.html(await sleep(this.homeMs, HOME)));
    app.get('/login', (c) => c.html(LOGIN));
    app.get('/shell', (c) => c.html(SHELL));
    app.get('/service-worker.js', (c) => c.body(SERVICE_WORKER, 200, { 'content-type': 'text/javascript' }));
    app.on('POST', ['/login', '/api/login', '/api/token'], async (c) => {
      const isForm = c.req.path === '/login';
      const sent = isForm ? await c.req.parseBody<SignIn>() : await c.req.json<SignIn>();
      const { password, email, csrf } = sent;
      const username = sent.username ?? [...this.users.values()].find((one) => one.email === email)?.username ?? '';
      if (!password || this.users.get(username)?.password !== password) return c.body(null, 401);
      if (c.req.path === '/api/token') return c.json({ token: issue(username) });
      setCookie(c, 'sid', issue(username), { httpOnly: true });
      if (csrf) setCookie(c, 'csrftoken', randomUUID());
      return isForm ? c.redirect('/') : c.body(null, 204);
    });
    // The first sign-in with a phone number makes the account, and each one sets its name.
    app.post('/api/phone-login', async (c) => {
      const { phone, name } = await c.req.json<{ phone: string; name: string }>();
      const known = this.users.get(phone) ?? { id: randomUUID(), password: '', email: '', role: 'customer' };
      this.users.set(phone, { ...known, username: name });
      setCookie(c, 'sid', issue(phone), { httpOnly: true });
      return c.body(null, 204);
    });
    app.post('/api/sign-in-links', async (c) => {
      const { email } = await c.req.json<Person>();
      const user = [...this.users.values()].find((one) => one.email === email);
      if (user)
        this.outbox.push({
          id: randomUUID(),
          date: Date.now(),
          to: email,
          subject: 'Sign in',
          text: `${this.url}/sign-in/${issue(user.username)}`,
        });
      return found(c, user);
    });
    app.get('/sign-in/:token', (c) => (setCookie(c, 'sid', c.req.param('token'), { httpOnly: true }), c.redirect('/')));
    app.get('/api/outbox', (c) => c.json(this.outbox.filter(({ to }) => to === c.req.query('to'))));

    app.get(
      '/who',
      signedIn((c, { username }) => c.text(username)),
    );
    app.get(
      '/api/me',
      signedIn((c, { id, username, email, role }) => c.json({ id, username, email, role })),
    );
    app.put(
      '/api/me',
      signedIn(async (c, user) => found(c, Object.assign(user, await c.req.json<object>()))),
    );
    app.all('/api/late', async (c) => c.body(null, await sleep(300, c.req.query('fails') ? 500 : 204)));
    app.on(
      ['GET', 'DELETE'],
      ['/api/ping', '/api/settings', '/api/basket'],
      signedIn((c) => found(c, true)),
    );
    app.post('/api/provisioning/users/:name/reset', (c) => found(c, this.users.has(c.req.param('name'))));

    app.on('POST', ['/api/users', '/api/tenants/:tenant/users'], async (c) => {
      const user: Person = { role: 'customer', ...(await c.req.json<Omit<Person, 'role'>>()), id: randomUUID() };
      if (this.users.has(user.username)) return c.body(null, 409);
      this.users.set(user.username, user);
      return c.json({ id: user.id });
    });
    app.on('DELETE', ['/api/users/:key', '/api/tenants/:tenant/users/:key'], (c) => {
      const key = c.req.param('key');
      const entry = [...this.users].find(([, { id, username, email }]) =>
        [id, username, email].some((one) => one === key),
      );
      return found(c, entry && this.users.delete(entry[0]));
    });
    app.put('/api/tenants/:tenant', (c) => found(c, true));
    app.get('/api/tenants/:tenant/users', (c) =>
      membersOf(c).length > 0 ? c.json(membersOf(c).map(({ username }) => username)) : found(c, false),
    );
    app.delete('/api/tenants/:tenant', (c) =>
      found(c, membersOf(c).map(({ username }) => this.users.delete(username)).length),
    );
    return app;
  }
}
