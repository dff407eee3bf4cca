// How a server's process shows that it has started.
import { get as getHttp } from 'node:http';
import { get as getHttps } from 'node:https';
import { addressOf } from '../plan';
import { isListening } from '../ports';
import type { WebServer } from '../types';

/** `answer` is for the debug log. */
type Readiness = { isReady: boolean; answer: string };

/** Any one of them is enough. An address is given without its credentials and query. */
export function signsOfReadiness(config: WebServer): string {
  const address = addressOf(config);
  const signs = Object.entries(config.wait ?? {}).map(([stream, pattern]) => `${pattern} on ${stream}`);
  if (address) signs.push(config.url ? `an answer at ${address.origin}${address.pathname}` : `port ${config.port}`);
  return signs.join(' or ');
}

export async function askPort(address: URL): Promise<Readiness> {
  const isReady = await isListening(address);
  return { isReady, answer: `the port is ${isReady ? 'open' : 'closed'}` };
}

/** As for Playwright's webServer, any status up to 403 counts, and a site may have only an index.html. */
export async function askUrl(url: URL, config: WebServer, signal: AbortSignal): Promise<Readiness> {
  const options = { signal, agent: false, rejectUnauthorized: !config.ignoreHTTPSErrors, headers: { accept: '*/*' } };
  const status = await new Promise<number | NodeJS.ErrnoException>((resolve) => {
    const get = url.protocol === 'https:' ? getHttps : getHttp;
    get(url, options, (response) => resolve(response.destroy().statusCode ?? 0)).on('error', resolve);
  });
  if (typeof status !== 'number') return { isReady: false, answer: status.code ?? status.name };
  if (status === 404 && url.pathname === '/') return askUrl(new URL('/index.html', url), config, signal);
  return { isReady: status >= 200 && status < 404, answer: `status ${status} for ${url.pathname}` };
}
