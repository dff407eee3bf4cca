// Follows the requests of pages, of `request` and of Node's fetch(). It listens inside the worker and not as a proxy,
// so HTTPS and other origins are nothing special.
import type * as Playwright from '@playwright/test';
import { passingOver } from '../../../errors/debug-log';
import { refusalIn } from '../../../playwright/error-wording';
import type { Accounted } from './blind-spots';
import { accountsIn, describeReply, describeRequest, MOST_BYTES, type RawRequest } from './exchange';
import { confirmMethodsCallFetch } from './request-methods';
import type { SentRequest, WatchedTest } from './watched-test';
import { wrap } from './wrap';

type Current = () => WatchedTest | undefined;
type Headers = Record<string, string>;
type Credentials = Pick<Playwright.BrowserContextOptions, 'extraHTTPHeaders' | 'httpCredentials'>;
type Reply = { status: number; headers: Partial<Headers>; body: () => Promise<Buffer | string | undefined> };

const STATIC = ['stylesheet', 'image', 'media', 'font', 'script', 'texttrack', 'manifest'];

export function watchTraffic(playwright: typeof Playwright, current: Current, accounted: Accounted): void {
  const watchContext = async (opening: Promise<Playwright.BrowserContext>, options?: Credentials) => {
    const context = await opening;
    await watchApi(context.request, options, current, accounted);
    await watchPages(context, current, accounted);
    return context;
  };
  const watchBrowser = async (start: () => Promise<Playwright.Browser>) => {
    const browser = await accounted(start);
    wrap(browser, 'newContext', (call, [options]) => watchContext(accounted(call), options));
    return browser;
  };
  for (const type of [playwright.chromium, playwright.firefox, playwright.webkit]) {
    for (const name of ['launch', 'connect', 'connectOverCDP'] as const) wrap(type, name, watchBrowser);
    wrap(type, 'launchPersistentContext', (call, [, options]) => watchContext(accounted(call), options));
  }
  wrap(playwright.request, 'newContext', async (call, [options]) => {
    const api = await accounted(call);
    await watchApi(api, options, current, accounted);
    return api;
  });
  watchFetch(current, accounted);
}

async function watchPages(context: Playwright.BrowserContext, current: Current, accounted: Accounted): Promise<void> {
  const sent = new WeakMap<Playwright.Request, SentRequest>();
  // With a route, the browser sends nothing while the worker stands still, so a page's script cannot undo the change.
  // It also slows the page, which can make a test lose a race of its own. So it is added as late as the point allows.
  let routing: Promise<unknown> | undefined;
  const intercept = () =>
    (routing ??= context
      .route('**/*', async (route) => {
        if (!sent.get(route.request())?.isPoint) await current()?.holding;
        await route.fallback();
      })
      // The test may have closed the context.
      .catch(passingOver('adding a route')));
  const answered = (request?: SentRequest) => void Promise.resolve(routing).then(() => request?.answered());

  context.on('request', (request) => {
    const test = current();
    if (!test || STATIC.includes(request.resourceType()) || !request.url().startsWith('http')) return;
    const body = request.postData() ?? undefined;
    sent.set(request, test.sends(describeRequest({ method: request.method(), url: request.url(), body })));
    // A page that listens goes on asking for what it is told of.
    if (sent.get(request)?.isPoint && request.resourceType() !== 'eventsource') void intercept();
  });
  context.on('requestfailed', (request) => answered(sent.get(request)));
  context.on('response', (response) => {
    const request = sent.get(response.request());
    if (!request) return;
    const asked = response.request();
    const body = async () => ((await asked.sizes()).responseBodySize > MOST_BYTES ? undefined : response.body());
    void noteReply(request, { status: response.status(), headers: response.headers(), body }, () => asked.allHeaders());
    answered(request);
  });
  const watchSocket = (socket: Playwright.WebSocket) => {
    // A page may outlive the test that opened it.
    socket.on('framesent', () => current()?.noteBlindSpot('stream'));
    answered(current()?.sends({ ...describeRequest({ method: 'WS', url: socket.url() }), seems: 'stream' }));
  };
  context.on('page', (page) => page.on('websocket', watchSocket));
  // Recording a video starts ffmpeg.
  wrap(context, 'newPage', (call) => accounted(call));
  if (current()?.instruction?.isTight) await intercept();
}

async function watchApi(
  api: Playwright.APIRequestContext,
  given: Credentials | undefined,
  current: Current,
  accounted: Accounted,
): Promise<void> {
  await confirmMethodsCallFetch(api);
  wrap(api, 'fetch', async (call, [target, options = {}]) => {
    const test = current();
    // A request that a route passes on is already followed as the page's.
    if (!test || typeof target !== 'string') return accounted(call);
    const { method = 'GET', params, form, multipart } = options;
    const raw = { method, url: target, params, body: (options.data as unknown) ?? form ?? multipart };
    const { extraHTTPHeaders, httpCredentials } = { ...test.testInfo.project.use, ...given };
    const headers = async (): Promise<Headers> => ({
      cookie: (await api.cookies()).map(({ name, value }) => `${name}=${value}`).join('; '),
      authorization: httpCredentials && 'username' in httpCredentials ? httpCredentials.username : '',
      ...extraHTTPHeaders,
      ...options.headers,
    });
    return follow(test, raw, accounted, call, (request, response) => {
      const reply = { status: response.status(), headers: response.headers(), body: () => response.body() };
      return noteReply(request, reply, headers);
    });
  });
}

function watchFetch(current: Current, accounted: Accounted): void {
  wrap(globalThis, 'fetch', async (call, [target, options = {}]) => {
    const test = current();
    if (!test) return accounted(call);
    const given = target instanceof Request ? target : { url: String(target), method: 'GET', headers: {} };
    const raw = { method: options.method ?? given.method, url: given.url, body: options.body };
    const headers = () => Promise.resolve(Object.fromEntries(new Headers(options.headers ?? given.headers)));
    return follow(test, raw, accounted, call, (request, response) => {
      // The body is seen only if the test reads it. A second reader would keep a stream open that the test has cancelled.
      const note = (body: string) => {
        const reply = { status: response.status, headers: Object.fromEntries(response.headers) };
        return noteReply(request, { ...reply, body: () => Promise.resolve(body) }, headers);
      };
      wrap(response, 'text', (call) => call().then((text) => note(text).then(() => text)));
      wrap(response, 'json', async () => JSON.parse(await response.text()) as unknown);
      return note('');
    });
  });
}

/** For a call that the test awaits: the hold is over before the call returns. */
async function follow<Response>(
  test: WatchedTest,
  raw: RawRequest,
  accounted: Accounted,
  send: () => Promise<Response>,
  read: (request: SentRequest, response: Response) => Promise<void> | void,
): Promise<Response> {
  if (test.holding) await test.holding;
  const request = test.sends(describeRequest(raw));
  try {
    const response = await accounted(send);
    await read(request, response);
    return response;
  } catch (error) {
    // With `failOnStatusCode`, only the error has the status.
    const status = refusalIn(error)?.status;
    if (status) request.note({ reply: describeReply(status, '') });
    throw error;
  } finally {
    await request.answered();
  }
}

async function noteReply(request: SentRequest, reply: Reply, headers: () => Promise<Headers>): Promise<void> {
  const {
    status,
    headers: { 'content-type': type = '', 'content-length': length },
  } = reply;
  if (type.startsWith('text/event-stream')) return request.note({ seems: 'stream' });
  // A page's script need not read a refusal, and its body may then never come.
  if (status === 429) return request.note({ reply: describeReply(status, '') });
  const hasText = /^$|json|xml|^text\//.test(type) && status !== 204 && (status < 300 || status >= 400);
  const reading = Number(length) > MOST_BYTES ? undefined : hasText ? reply.body() : '';
  // A page that has moved on, or has closed, no longer has these. The reply then stays unknown.
  const [body, sentHeaders] = await Promise.allSettled([reading, headers()]);
  const accounts = sentHeaders.status === 'fulfilled' ? accountsIn(sentHeaders.value) : [];
  request.note({ reply: body.status === 'fulfilled' ? describeReply(status, body.value) : undefined, accounts });
}
