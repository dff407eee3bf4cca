// What one call of a hook sent and received.
import type { APIRequestContext, APIResponse, BrowserContext, Page } from '@playwright/test';
import { aroundRequests, type RequestCall } from '../clients/around-requests';
import { SIGN_IN_PATH } from '../clients/naming';
import { passingOver } from '../errors/debug-log';
import { messageOf } from '../errors/messages';
import { within } from '../errors/time-limit';
import { refusalIn } from '../playwright/error-wording';
import type { Fault } from './hook-errors';

export type Exchange = {
  method: string;
  /** After any redirects. */
  url: string;
  status: number;
  /** The body or, for `request`, all the options. It may hold a password. */
  sent: string;
  by: 'request' | 'navigation' | 'script';
  /** The hook looked at the status or the body. */
  wasInspected: boolean;
};

/** Also of a call that `failOnStatusCode` has turned into an error. `text` is left out for a page's request. */
type Answer = { status: number; sent: () => string; text?: () => Promise<string> };

/** A hook may leave a call running on purpose, as the loser of a race. */
const LATE_CALL_LIMIT_MS = 5000;

export class HookTraffic {
  readonly exchanges: Exchange[] = [];
  readonly answers: Answer[] = [];
  /** The hook returned before all its calls had. */
  leftCallsRunning = false;
  /** What a page only reads in passing does not count. */
  fault: Fault = 'other';
  private readonly calls: NoticedPromise<APIResponse>[] = [];
  private readonly running = new Set<Promise<unknown>>();

  watchRequest(api: APIRequestContext): APIRequestContext {
    return aroundRequests(api, () => (send, call) => {
      const sending = send().then(
        (response) => this.note(call, response),
        (error: unknown) => this.noteFailure(call, error),
      );
      const noticed = new NoticedPromise<APIResponse>((resolve) => resolve(sending));
      const settled: Promise<unknown> = noticed.settled().then(() => this.running.delete(settled));
      this.running.add(settled);
      this.calls.push(noticed);
      return noticed;
    });
  }

  watchPages(context: BrowserContext): void {
    context.on('response', (response) => {
      const request = response.request();
      const by = request.isNavigationRequest() ? 'navigation' : 'script';
      if (by === 'script' && !['fetch', 'xhr'].includes(request.resourceType())) return;
      const [method, url, status] = [request.method(), response.url(), response.status()];
      this.exchanges.push({ method, url, status, sent: request.postData() ?? '', by, wasInspected: false });
      this.answers.push({ status, sent: () => request.postData() ?? '' });
      if (by === 'navigation' || method !== 'GET') this.fault = faultOf(status);
    });
    context.on('requestfailed', (request) => {
      const cause = request.failure()?.errorText ?? '';
      const counts = request.isNavigationRequest() || request.method() !== 'GET';
      if (counts && !/abort|cancel/i.test(cause)) this.fault = faultOfConnection(cause);
    });
  }

  /** What the hook has received from `request`, and what its pages show. */
  replies(pages: Page[]): Promise<string[]> {
    const texts = [...this.answers.flatMap(({ text }) => text?.() ?? []), ...pages.map((page) => page.content())];
    return Promise.all(texts.map((text) => text.catch(passingOver('reading a reply to a hook', ''))));
  }

  /** Does what the hook should have: waits for its calls, and throws the error of one that nothing awaited. */
  async finish(): Promise<void> {
    const waitForAll = async () => {
      while (this.running.size > 0) await Promise.all(this.running);
    };
    this.leftCallsRunning ||= this.running.size > 0;
    if (this.running.size > 0)
      await within(LATE_CALL_LIMIT_MS, waitForAll(), 'It has not ended.').catch(
        passingOver("waiting for a hook's call"),
      );
    this.running.clear();
    for (const call of this.calls) if (!call.isAwaited) await call;
  }

  private noteFailure(call: RequestCall, error: unknown): never {
    const { status, text = '' } = refusalIn(error) ?? {};
    if (status) this.answers.push({ status, sent: () => sentBy(call), text: () => Promise.resolve(text) });
    this.fault = status ? faultOf(status) : faultOfConnection(messageOf(error).split('\n')[0]);
    throw error;
  }

  private note(call: RequestCall, response: APIResponse): APIResponse {
    const {
      method,
      args: [, options = {}],
    } = call;
    this.answers.push({ status: response.status(), sent: () => sentBy(call), text: response.text.bind(response) });
    this.fault = faultOf(response.status());
    const exchange: Exchange = {
      method: (method === 'fetch' ? (options.method ?? 'get') : method).toUpperCase(),
      url: response.url(),
      status: response.status(),
      get sent() {
        return sentBy(call);
      },
      by: 'request',
      wasInspected: false,
    };
    this.exchanges.push(exchange);
    for (const name of ['ok', 'status', 'json', 'text'] as const) {
      const original = response[name].bind(response);
      const noting = () => {
        exchange.wasInspected = true;
        return original();
      };
      Object.assign(response, { [name]: noting });
    }
    return response;
  }
}

function faultOf(status: number): Fault {
  if (status >= 500 || status === 429) return 'server';
  return [401, 403, 407].includes(status) ? 'credentials' : 'other';
}

/** A server refuses a client's certificate before it sends any status. */
function faultOfConnection(cause: string): Fault {
  return /alert.*(certificate|unknown ca)|CLIENT_AUTH|AUTH_CREDENTIALS/i.test(cause) ? 'credentials' : 'server';
}

export const isWrite = ({ method }: Exchange) => method !== 'GET' && method !== 'HEAD';

export function isSignIn(exchange: Exchange): boolean {
  return isWrite(exchange) && SIGN_IN_PATH.test(new URL(exchange.url).pathname);
}

/** Did the server plainly take the client for a visitor? */
export function wasRefused(exchanges: Exchange[]): boolean {
  const isRefusal = ({ status, url }: Exchange) => status >= 300 || /log-?in|sign-?in/i.test(new URL(url).pathname);
  return exchanges.some((exchange) => exchange.by === 'request' && isRefusal(exchange));
}

/** True if the hook talked to the application, and nothing was accepted that could have changed it. */
export function changedNothing(exchanges: Exchange[]): boolean {
  const mayHaveChanged = (exchange: Exchange) => {
    const { pathname, search } = new URL(exchange.url);
    if (exchange.status >= 400) return false;
    if (/creat|regist|sign-?up|delet|remov|destroy/i.test(pathname + search)) return true;
    return (
      isWrite(exchange) && !(exchange.method === 'POST' && /(log|sign)-?_?in|(session|token)s?\/?$/i.test(pathname))
    );
  };
  return exchanges.length > 0 && !exchanges.some(mayHaveChanged);
}

function sentBy({ args: [, options = {}] }: RequestCall): string {
  return JSON.stringify(options, (_, value: unknown) => (isFormData(value) ? [...value] : value));
}

const isFormData = (value: unknown) => value instanceof FormData || value instanceof URLSearchParams;

/** Knows whether anything has waited for it. `await` calls `then` on any promise but a plain one. */
class NoticedPromise<Value> extends Promise<Value> {
  static override readonly [Symbol.species] = Promise;
  isAwaited = false;

  override then<Next = Value, Caught = never>(
    onValue?: ((value: Value) => Next | PromiseLike<Next>) | null,
    onError?: ((error: unknown) => Caught | PromiseLike<Caught>) | null,
  ): Promise<Next | Caught> {
    this.isAwaited = true;
    return super.then(onValue, onError);
  }

  /** Never rejects, and does not count as waiting. */
  settled(): Promise<unknown> {
    return super.then(undefined, () => {});
  }
}
