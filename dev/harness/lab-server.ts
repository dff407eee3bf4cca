import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { LoopbackServer } from './loopback-server';

type LabUser = { username: string; password: string; role: string };
type Body = LabUser & { title: string; worker: number; ms?: number; gate?: string; meet?: number };

/** A stretch in which a test used the application. `start` and `end` count events, not time. */
export type Work = Body & { account?: string; usedBefore: string[]; start: number; end: number };

const FORM = `<form method="post" action="/form"><label>Name <input name="username"></label>
  <label>Password <input name="password" type="password"></label><button>Sign in</button></form>`;

/** The application that the engine's tests run against. It misbehaves on demand, and is the judge of isolation. */
export class LabServer extends LoopbackServer {
  readonly users = new Map<string, LabUser>();
  readonly sessions = new Map<string, { username: string; usesLeft: number }>();
  readonly created: LabUser[] = [];
  readonly tokens: string[] = [];
  readonly works: Work[] = [];
  readonly calls: { route: string; username?: string; at: number; status: number; headers: object }[] = [];
  /** Requests that a session lasts for. */
  sessionUses = Infinity;
  /** Makes each cookie good for one request, whose answer brings the next. */
  rotates = false;
  /** A status to answer with instead, or a promise to wait for first. */
  interfere: (route: string, username?: string) => number | void | Promise<number | void> = () => {};
  private events = 0;
  private readonly usedSinceReset = new Map<string, string[]>();
  private readonly gates = new Map<string, { opened: Promise<void>; open: () => void }>();

  /** Makes the accounts, and returns them as the ACCOUNTS setting. */
  pool(customers: number, admins = 0, password = 'pool-password'): string {
    const some = (role: string, length: number) =>
      Array.from({ length }, (_, index) => ({ username: `${role}${index + 1}`, password, role }));
    return this.poolOf(...some('customer', customers), ...some('admin', admins));
  }

  /** The same, for accounts that differ. */
  poolOf(...accounts: (Partial<LabUser> & { username: string })[]): string {
    const pool = accounts.map((account) => ({ password: 'pool-password', role: 'customer', ...account }));
    for (const user of pool) this.users.set(user.username, user);
    return JSON.stringify(pool);
  }

  gate(name: string): { opened: Promise<void>; open: () => void } {
    let open = () => {};
    const gate = this.gates.get(name) ?? {
      opened: new Promise<void>((resolve) => (open = resolve)),
      open: () => open(),
    };
    this.gates.set(name, gate);
    return gate;
  }

  usernames(route: string): (string | undefined)[] {
    return this.calls.filter((call) => call.route === route).map(({ username }) => username);
  }

  /** Pairs of tests that were at work at the same time and, by default, on the same account. */
  overlaps(clash = (a: Work, b: Work) => a.account !== undefined && a.account === b.account): string[] {
    return this.works.flatMap((a, index) =>
      this.works
        .slice(index + 1)
        .filter((b) => b.start < a.end && (clash(a, b) || clash(b, a)))
        .map((b) => `${a.title} and ${b.title}`),
    );
  }

  /** Tests that began on an account that another had used since its last reset. */
  dirtyStarts(): string[] {
    return this.works.filter((work) => work.usedBefore.some((title) => title !== work.title)).map(({ title }) => title);
  }

  protected async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const route = request.url ?? '';
    const raw = await text(request);
    const body = (route === '/form' ? Object.fromEntries(new URLSearchParams(raw)) : JSON.parse(raw || '{}')) as Body;
    const account = route === '/favicon.ico' ? undefined : this.authenticate(request, response);
    const call = {
      route,
      username: body.username ?? account,
      at: performance.now(),
      status: 0,
      headers: request.headers,
    };
    this.calls.push(call);
    const forced = await this.interfere(route, call.username);
    const [status, reply = ''] = forced ? [forced] : await this.route(route, body, account, response);
    response.writeHead((call.status = status), { 'content-type': 'text/html' }).end(reply);
  }

  private async route(route: string, body: Body, account: string | undefined, response: ServerResponse) {
    const reply = (status: number, content = ''): [number, string] => [status, content];
    if (route === '/') return reply(200, `<h1>${account ?? 'nobody'}</h1>${FORM}`);
    if (route === '/create') return this.users.has(body.username) ? reply(409) : this.create(body);
    if (route === '/delete') return reply(this.users.delete(body.username) ? 200 : 404);
    if (route === '/sign-in' || route === '/form') return this.signIn(body, response);
    if (route === '/work') return reply(200, await this.work(body, account, response));
    if (route === '/note') return reply(200);
    if (!account) return reply(401);
    if (route === '/reset') this.usedSinceReset.delete(account);
    if (route === '/sign-out')
      for (const [key, one] of this.sessions) if (one.username === account) this.sessions.delete(key);
    return reply(200, account);
  }

  private create(user: LabUser): [number, string] {
    this.users.set(user.username, { ...user });
    this.created.push(user);
    return [200, String(this.users.size)];
  }

  private signIn({ username, password }: LabUser, response: ServerResponse): [number, string] {
    if (this.users.get(username)?.password !== password) return [401, 'Wrong password'];
    return [200, this.issue({ username, usesLeft: this.sessionUses }, response)];
  }

  private issue(session: { username: string; usesLeft: number }, response: ServerResponse): string {
    const token = randomUUID();
    this.tokens.push(token);
    this.sessions.set(token, session);
    response.setHeader('set-cookie', `session=${token}; HttpOnly; Path=/`);
    return token;
  }

  private authenticate({ headers }: IncomingMessage, response: ServerResponse): string | undefined {
    const token = /[0-9a-f-]{36}/.exec(headers.authorization ?? headers.cookie ?? '')?.[0] ?? '';
    const session = this.sessions.get(token);
    if (!session || session.usesLeft-- <= 0) return undefined;
    if (this.rotates) {
      this.sessions.delete(token);
      this.issue(session, response);
    }
    return session.username;
  }

  private async work(body: Body, account: string | undefined, response: ServerResponse): Promise<string> {
    const usedBefore = this.usedSinceReset.get(account ?? '') ?? [];
    if (account) this.usedSinceReset.set(account, [...usedBefore, body.title]);
    const work = { ...body, account, usedBefore, start: this.events++, end: Infinity };
    this.works.push(work);
    const gate = body.gate ? this.gate(body.gate) : undefined;
    if (body.meet === this.works.filter((one) => one.gate === body.gate && one.end === Infinity).length) gate?.open();
    await Promise.race([gate?.opened ?? sleep(body.ms ?? 0), once(response, 'close')]);
    work.end = this.events++;
    return account ?? 'nobody';
  }
}
