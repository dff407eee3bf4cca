import { createRequire } from 'node:module';
import type { APIRequestContext } from '@playwright/test';
import { passingOver } from '../../../errors/debug-log';
import { PlainError } from '../../../errors/messages';
import { playwrightChanged } from '../../../playwright/changed';
import { installedPlaywright } from '../../../playwright/version';

const METHODS = ['get', 'head', 'post', 'put', 'patch', 'delete'] as const;

let checked: Promise<void> | undefined;

/** The probe wraps only `fetch`, which the other methods call. This tries that once in a worker, with a new `request`. */
export function confirmMethodsCallFetch(api: APIRequestContext): Promise<void> {
  return (checked ??= tryMethods(api));
}

async function tryMethods(api: APIRequestContext): Promise<void> {
  const fetch = api.fetch.bind(api);
  let calls = 0;
  Object.assign(api, { fetch: () => Promise.resolve(calls++) });
  // With this address, a method that goes its own way fails without sending anything.
  for (const method of METHODS) await api[method]('about:blank').catch(passingOver(`trying request.${method}`));
  api.fetch = fetch;
  if (calls >= METHODS.length) return;
  // The worker's own script is part of the Playwright that the specs get.
  const version = installedPlaywright(createRequire(process.argv[1]), 'playwright');
  throw new PlainError(playwrightChanged('the scan cannot see the requests that tests send', version));
}
