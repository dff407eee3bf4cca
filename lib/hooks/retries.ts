import { setTimeout as sleep } from 'node:timers/promises';
import { USER_OPTIONS } from '../adapter/app';
import { CREDENTIALS, PRESENTATION } from '../clients/fallback';
import { looksLikeSignIn } from '../clients/secrets';
import { itemsOf } from '../clients/session';
import type { Site } from '../clients/site';
import { warn } from '../errors/messages';
import type { WaitOptions } from '../leases/leases';
import { HookError } from './hook-errors';

const ATTEMPTS = 3;
const FIRST_BACK_OFF_MS = 1000;

/** A failure of the server or the connection says nothing about a test's options. */
const LEVELS = { server: 0, other: PRESENTATION, credentials: CREDENTIALS };

/** A hook has kept failing for this account. The message is the reason. */
export class UnusableAccountError extends Error {}

type Options = {
  hook: string;
  site: Site;
  wait: WaitOptions;
  /** Attempts are counted before they are made, so a worker that dies in one does not start the count again. */
  count?: { made: number; save(made: number): void; ifUsedUp: string };
  beforeEach?: (site: Site) => Promise<unknown>;
};

/**
 * Tries a hook three times. The last attempt is without those of the test's options that can have caused the failure. A
 * refused password is sent again only for that last attempt, and only if the test's options carry credentials.
 */
export async function withRetries<Result>(options: Options, attempt: (site: Site) => Promise<Result>): Promise<Result> {
  const { hook, site, wait, count, beforeEach } = options;
  let failure: HookError | undefined;
  for (let made = count?.made ?? 0; made < ATTEMPTS; made++) {
    if (made > 0) await sleep(FIRST_BACK_OFF_MS * 2 ** (made - 1), undefined, { signal: wait.signal });
    const level = made === ATTEMPTS - 1 && failure ? LEVELS[failure.fault] : 0;
    const names = level > site.leftOut ? site.optionsChangedBy(level) : [];
    const siteNow = () => site.leavingOut(Math.max(level, site.leftOut));
    await beforeEach?.(siteNow());
    wait.signal.throwIfAborted();
    count?.save(made + 1);
    try {
      const result = await attempt(level > site.leftOut ? siteNow() : site);
      count?.save(0);
      if (names.length > 0 && level > site.leftOut) warnOfFallback(hook, names);
      site.leftOut = Math.max(level, site.leftOut);
      return result;
    } catch (error) {
      if (!(error instanceof HookError)) {
        count?.save(made);
        throw error;
      }
      // The failure with the test's own options says more.
      if (names.length === 0) failure = error;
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
  const changed = site.optionsChangedBy(CREDENTIALS);
  return USER_OPTIONS.some((name) => changed.includes(name)) || itemsOf(site.access.base).some(looksLikeSignIn);
}

function warnOfFallback(hook: string, names: string[]): void {
  warn(
    `${hook} failed twice with the test's ${names.join(', ')}, and then worked without the language, device or credentials ` +
      "that they set. This worker's hooks now leave those out.",
  );
}
