import { EventEmitter, once } from 'node:events';
import type { BrowserContext, Request } from '@playwright/test';
import { passingOver } from '../errors/debug-log';

/** A long poll never ends. */
const LONGEST_WAIT_MS = 2000;

/** Returns a function that waits until the context's pages have their answers, any of which may bring a new token. */
export function watchRequests(context: BrowserContext): () => Promise<void> {
  const open = new Set<Request>();
  const events = new EventEmitter();
  const onEnd = (request: Request) => {
    if (open.delete(request) && open.size === 0) events.emit('idle');
  };
  context.on('request', (request) => {
    if (['document', 'fetch', 'xhr'].includes(request.resourceType())) open.add(request);
  });
  context.on('requestfinished', onEnd).on('requestfailed', onEnd);
  return async () => {
    if (open.size === 0) return;
    const signal = AbortSignal.timeout(LONGEST_WAIT_MS);
    await once(events, 'idle', { signal }).catch(passingOver("waiting for a page's requests to end"));
  };
}
