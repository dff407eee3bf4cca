// Gives a context that a test has opened a user's headers and credentials, and takes them away again.
import type { BrowserContext } from '@playwright/test';
import type { UserOptions } from '../adapter/app';
import { passingOver } from '../errors/debug-log';
import { PlainError } from '../errors/messages';
import { playwrightChanged } from '../playwright/changed';

type Headers = Record<string, string>;
type Credentials = Parameters<BrowserContext['setHTTPCredentials']>[0];
type Own = { headers: Headers; credentials: Credentials };
type Opened = { extraHTTPHeaders?: { name: string; value: string }[]; httpCredentials?: Credentials };

const SIGN_OUT_LIMIT_MS = 5000;
const followed = new WeakMap<BrowserContext, Own>();

/** What the context was opened with, or the test has set since. Playwright has no public way to ask for it. */
export function followOwnOptions(context: BrowserContext): Own {
  const known = followed.get(context);
  if (known) return known;
  const opened = Reflect.get(context, '_options') as Opened | undefined;
  if (!opened || !('acceptDownloads' in opened) || !Array.isArray(opened.extraHTTPHeaders ?? [])) {
    throw new PlainError(playwrightChanged("signInContext could not restore a context's own options"));
  }
  const headers = Object.fromEntries(opened.extraHTTPHeaders?.map(({ name, value }) => [name, value]) ?? []);
  const own: Own = { headers, credentials: opened.httpCredentials ?? null };
  context.setExtraHTTPHeaders = (value) => plain(context).setExtraHTTPHeaders.call(context, (own.headers = value));
  context.setHTTPCredentials = (value) => plain(context).setHTTPCredentials.call(context, (own.credentials = value));
  followed.set(context, own);
  return own;
}

/**
 * The context's own headers are kept. Those that it has from the test, `ofTest`, may be made for another user, so `shared`
 * replaces them. Returns the function that undoes this.
 */
export async function lendOptions(context: BrowserContext, ofUser: UserOptions, ofTest: Headers, shared: Headers) {
  const { extraHTTPHeaders, httpCredentials } = ofUser;
  if (!extraHTTPHeaders && !httpCredentials) return async () => {};
  const own = followOwnOptions(context);
  const setHeaders = (headers: Headers) => plain(context).setExtraHTTPHeaders.call(context, headers);
  const setCredentials = (credentials: Credentials) => plain(context).setHTTPCredentials.call(context, credentials);
  const visited = new Set<string>();
  if (extraHTTPHeaders) {
    const added = Object.entries(own.headers).filter(([name, value]) => ofTest[name] !== value);
    const all = [...Object.entries(shared), ...added, ...Object.entries(extraHTTPHeaders)];
    await setHeaders(Object.fromEntries(all.map(([name, value]) => [name.toLowerCase(), value])));
  }
  if (httpCredentials) {
    await setCredentials(httpCredentials);
    context.on('request', (request) => {
      if (/^(document|fetch|xhr)$/.test(request.resourceType())) visited.add(request.url().split(/[?#]/)[0]);
    });
  }
  return async () => {
    if (extraHTTPHeaders) await setHeaders(own.headers);
    if (!httpCredentials) return;
    await setCredentials(null);
    await forgetCachedCredentials(context, [...visited]);
    await setCredentials(own.credentials);
  };
}

/** A browser goes on sending the credentials that a server has accepted, until that server refuses others for it. */
async function forgetCachedCredentials(context: BrowserContext, visited: string[]): Promise<void> {
  const urls = visited.filter((url) => url.startsWith('http')).map((url) => new URL(url));
  if (urls.length === 0) return;
  const page = await context.newPage();
  const refused = new Set<string>();
  for (const url of urls) {
    if (refused.has(url.origin)) continue;
    Object.assign(url, { username: 'signed-out', password: 'signed-out' });
    const response = await page
      .goto(url.href, { timeout: SIGN_OUT_LIMIT_MS })
      .catch(passingOver('sending wrong credentials'));
    if (response?.status() === 401) refused.add(url.origin);
  }
  // Closing a page that is still loading can make the context's next setStorageState hang.
  await page.goto('about:blank');
  await page.close();
}

const plain = (context: BrowserContext) => Object.getPrototypeOf(context) as BrowserContext;
