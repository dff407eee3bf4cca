import { setTimeout as sleep } from 'node:timers/promises';
import { USER_OPTIONS } from '../adapter/app';
import { looksLikeSignIn } from '../clients/secrets';
import { itemsOf } from '../clients/session';
import type { Site } from '../clients/site';
import { warn } from '../errors/messages';
import type { WaitOptions } from '../leases/leases';
import { HookError } from './hook-errors';

const ATTEMPTS = 3;
const FIRST_BACK_OFF_MS = 1000;

/** A hook has kept failing for this account. The message is the reason. */
export class UnusableAccountError extends Error {}

type Options = {
  hook: string;
  site: Site;
  wait: WaitOptions;
  /** Attempts are counted before they are made, so a worker that dies in one does not start the count again. */
  count?: { made: number; save(made: number): void; ifUsedUp: string };
  beforeEach?: () => Promise<unknown>;
};

/**
 * Tries a hook three times. The last attempt is without the test's own options, in case those are the cause. A refused
 * password is sent again only for that last attempt, and only if the test's options carry credentials.
 */
export async function withRetries<Result>(options: Options, attempt: () => Promise<Result>): Promise<Result> {
  const { hook, site, wait, count, beforeEach } = options;
  let failure: HookError | undefined;
  // Another user's hook may switch the site's options in the meantime.
  let failedWithFallback = false;
  for (let made = count?.made ?? 0; made < ATTEMPTS; made++) {
    if (made > 0) await sleep(FIRST_BACK_OFF_MS * 2 ** (made - 1), undefined, { signal: wait.signal });
    await beforeEach?.();
    wait.signal.throwIfAborted();
    count?.save(made + 1);
    const switchesOptions = made === ATTEMPTS - 1 && failure !== undefined;
    if (switchesOptions) site.usesFallback = !failedWithFallback;
    else failedWithFallback = site.usesFallback;
    try {
      const result = await attempt();
      count?.save(0);
      if (switchesOptions) site.usesFallback = !failedWithFallback;
      if (switchesOptions && site.usesFallback) warnOfFallback(hook, site);
      return result;
    } catch (error) {
      if (switchesOptions) site.usesFallback = failedWithFallback;
      if (!(error instanceof HookError)) {
        count?.save(made);
        throw error;
      }
      if (!switchesOptions || site.optionsLeftOut().length === 0) failure = error;
      if (!error.isRefusal) continue;
      if (!bringsCredentials(site)) break;
      made = Math.max(made, ATTEMPTS - 2);
    }
  }
  failure ??= new HookError(count?.ifUsedUp);
  const start = failure.isRefusal
    ? 'The application refused the password, so it is not tried again:'
    : `After ${ATTEMPTS} attempts,`;
  const error = new UnusableAccountError(`${start} ${failure.message}`);
  error.stack = failure.stack?.replace(failure.message, () => error.message);
  throw error;
}

function bringsCredentials(site: Site): boolean {
  const leftOut = site.optionsLeftOut();
  return USER_OPTIONS.some((name) => leftOut.includes(name)) || itemsOf(site.own.base).some(looksLikeSignIn);
}

function warnOfFallback(hook: string, site: Site): void {
  const names = site.optionsLeftOut().join(', ');
  if (names)
    warn(
      `${hook} failed twice with the test's ${names}, and then worked without them. This worker's hooks now leave them out.`,
    );
}
