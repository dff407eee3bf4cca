// One call of a hook, with a client of its own, a time limit, and errors that name the hook and the user.
import type { Browser, BrowserContext, BrowserContextOptions } from '@playwright/test';
import type { App, HookArgs, User } from '../adapter/app';
import { watchRequests } from '../browser/requests-in-flight';
import { Client } from '../clients/client';
import { redact } from '../clients/secrets';
import { layOver, type Session } from '../clients/session';
import type { Site } from '../clients/site';
import { PlainError } from '../errors/messages';
import { within } from '../errors/time-limit';
import { record } from '../state/journal';
import { mayUse } from './hook-arguments';
import { hookError } from './hook-errors';
import { type HookObserver, notingReads } from './hook-observer';
import { Untraced } from './hook-steps';
import { HookTraffic } from './hook-traffic';
import type { Mailboxes } from './mailboxes';
import { hideInStrayErrors } from './stray-errors';

export type Body<Result> = (
  args: HookArgs,
  call: {
    traffic: HookTraffic;
    client: Client;
    /** Waits for what the hook has left running, and gives the session as it is then. */
    end: () => Promise<Session>;
    /** `look` runs however the hook ends, even if it has not finished in time. */
    beforeClose: (look: () => unknown) => void;
  },
) => Promise<Result>;

type Call = {
  hook: keyof App;
  user: User;
  site: Site;
  session: Session;
  options: BrowserContextOptions;
  limitMs: number;
};

type Caller = {
  app: App;
  mailboxes: Mailboxes;
  observer: HookObserver;
  browser: () => Promise<Browser>;
  prepare: (context: BrowserContext) => Promise<void>;
};

export async function callHook<Result>(caller: Caller, call: Call, body: Body<Result>): Promise<Result> {
  const { app, mailboxes, observer, browser } = caller;
  const { hook, user, site, session, options, limitMs } = call;
  const { base } = site.access;
  const traffic = new HookTraffic();
  let answered = async () => {};
  let lastLook: () => unknown = () => {};
  const untraced = new Untraced();
  const prepare = async (context: BrowserContext) => {
    await untraced.add(context, context.request);
    traffic.watchPages(context);
    if (app.rotatingKeys?.length) answered = watchRequests(context);
    return caller.prepare(context);
  };
  const client = new Client({ base, session, options, browser, prepare, isShared: () => true });
  const end = async () => {
    await traffic.finish();
    await answered();
    return client.read('all');
  };
  const start = Date.now();
  const { mailbox, ...mail } = await mailboxes.forHook(hook, user, site);
  const hide = (text: string) => redact(text, mail.withSecrets(user), layOver(base, session));
  hideInStrayErrors(`${hook} for ${user.username}`, hide);
  const openRequest = async () => {
    const request = traffic.watchRequest(await client.request());
    await untraced.add(request);
    return request;
  };
  const work = async () => {
    const read = new Set<string>();
    const request = mayUse(app, hook, 'request') ? await openRequest() : undefined;
    const given = notingReads(user, observer.needsReads ? read : undefined);
    const args = { user: given, request, newPage: () => client.newPage(), mailbox } as HookArgs;
    const result = await body(args, { traffic, client, end, beforeClose: (look) => (lastLook = look) });
    await traffic.finish();
    observer.onCall({ hook, read, exchanges: traffic.exchanges, leftCallsRunning: traffic.leftCallsRunning });
    return result;
  };
  try {
    return await within(limitMs, work(), `It did not finish in ${Math.round(limitMs / 1000)} s.`);
  } catch (cause) {
    // No browser, for one. That is no fault of the hook or the account.
    if (cause instanceof PlainError) throw cause;
    const error = hookError(hook, cause, mail.withSecrets(user), layOver(base, session), site);
    throw Object.assign(error, { fault: traffic.fault });
  } finally {
    mail.close();
    await lastLook();
    // Pages first, so that Playwright takes no screenshot or snapshot of a filled-in form.
    for (const page of client.pages()) await page.close();
    await untraced.beforeClose();
    await client.close();
    record({ kind: 'hook', hook, username: user.username, start, end: Date.now() });
  }
}
