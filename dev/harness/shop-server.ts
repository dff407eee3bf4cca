import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { LoopbackServer } from './loopback-server';

type Visit = { path: string; user?: string; cookies: Record<string, string>; headers: IncomingMessage['headers'] };
type Body = Record<string, string>;

const REFRESH_LATENCY_MS = 200;

/** At each load it swaps its refresh token, wherever that is kept, and then shows who it is. */
const ROTATING_PAGE = `<h1></h1><script type="module">
  const store = [localStorage, sessionStorage].find((one) => one.refresh_token);
  const response = await fetch('/refresh', { method: 'POST', body: JSON.stringify({ token: store?.refresh_token }) });
  const { user, token } = response.ok ? await response.json() : { user: 'nobody' };
  if (store && token) store.refresh_token = token;
  document.querySelector('h1').textContent = user;
</script>`;

/** An application whose sign-in has the traits of real ones, each on demand. It notes what every request carried. */
export class ShopServer extends LoopbackServer {
  /** Passwords by username. */
  readonly users = new Map<string, string>();
  readonly visits: Visit[] = [];
  /** Refresh tokens that came a second time. */
  readonly replays: string[] = [];
  /** Every request needs the cookie `gate`. */
  hasGate = false;
  /** A session works only for the user agent that signed in. */
  bindsAgent = false;
  /** It signs in the session id that it is sent, and makes no new one. */
  keepsSessionId = false;
  /** A status to answer with instead. */
  interfere: (path: string, body: Body) => number | void = () => {};
  private readonly sessions = new Map<string, { user: string; agent?: string }>();
  private readonly refreshTokens = new Map<string, { user: string; isSpent: boolean }>();

  /** Makes the accounts, and returns them as the ACCOUNTS setting. */
  pool(...usernames: string[]): string {
    for (const name of usernames) this.users.set(name, 'pool-password');
    return JSON.stringify(usernames.map((username) => ({ username, password: 'pool-password' })));
  }

  /** Returns the id of a new session. */
  signIn(user: string, agent?: string, id: string = randomUUID()): string {
    this.sessions.set(id, { user, agent });
    return id;
  }

  at(path: string): Visit[] {
    return this.visits.filter((visit) => visit.path === path);
  }

  protected async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { headers } = request;
    const path = request.url ?? '';
    const body = JSON.parse((await text(request)) || '{}') as Body;
    const cookies = Object.fromEntries(new URLSearchParams(headers.cookie?.replaceAll('; ', '&')));
    const session = this.sessions.get(cookies.sid);
    const user = this.bindsAgent && session?.agent !== headers['user-agent'] ? undefined : session?.user;
    const visit = { path, user: body.username ?? user, cookies, headers };
    if (path !== '/favicon.ico') this.visits.push(visit);
    const forced = this.hasGate && !cookies.gate ? 403 : this.interfere(path, body);
    const [status, reply] = forced ? [forced] : this.route({ ...visit, user }, body, response);
    // A token is spent some time before its successor arrives.
    if (path === '/refresh') await sleep(REFRESH_LATENCY_MS);
    response.writeHead(status, { 'content-type': 'text/html' }).end(reply);
  }

  private route({ path, user, cookies, headers }: Visit, body: Body, response: ServerResponse): [number, string?] {
    const setCookie = (name: string, value: string) =>
      response.appendHeader('set-cookie', `${name}=${value}; HttpOnly; Path=/`);
    const refreshToken = (owner: string) => {
      const token = randomUUID();
      this.refreshTokens.set(token, { user: owner, isSpent: false });
      if (body.refresh === 'cookie' || cookies.refresh_token) setCookie('refresh_token', token);
      return JSON.stringify({ user: owner, token });
    };
    if (path === '/' || path.startsWith('/see/')) return [200, `<h1>${user ?? 'nobody'}</h1>`];
    if (path === '/rotating') return [200, ROTATING_PAGE];
    if (path === '/create')
      return this.users.has(body.username) ? [409] : (this.users.set(body.username, body.password), [200]);
    if (path === '/delete') return (this.users.delete(body.username), [200]);
    if (path === '/sign-in') {
      if (this.users.get(body.username) !== body.password) return [401, 'Wrong password'];
      setCookie(
        'sid',
        this.signIn(body.username, headers['user-agent'], this.keepsSessionId ? cookies.sid : undefined),
      );
      return [200, refreshToken(body.username)];
    }
    if (path === '/refresh') {
      const token = body.token ?? cookies.refresh_token;
      const known = this.refreshTokens.get(token);
      if (known?.isSpent) this.replays.push(token);
      if (!known || known.isSpent) return [401];
      known.isSpent = true;
      return [200, refreshToken(known.user)];
    }
    return user ? [200, user] : [401];
  }
}
