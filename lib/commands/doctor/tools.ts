import type { Entry, Ledger } from '../../accounts/ledger';
import type { LazyBrowser } from '../../browser/lazy-browser';
import type { Site } from '../../clients/site';
import type { Hooks } from '../../hooks/hooks';
import type { Leases } from '../../leases/leases';
import type { Checklist } from './checklist';
import type { HookLog } from './hook-log';

export const NO_LIMIT = { signal: new AbortController().signal };

/** What the checks of the adapter's hooks work with. */
export type Tools = {
  list: Checklist;
  log: HookLog;
  hooks: Hooks;
  leases: Leases;
  ledger: Ledger;
  site: Site;
  /** Undefined if pages are not to be checked. */
  browser: LazyBrowser | undefined;
  by: Pick<Entry, 'run' | 'worker' | 'project'>;
  /** A cause of a refused sign-in that the doctor cannot rule out. */
  setUpDoubt: string | undefined;
  /** The check that starts another process is made for one role only. */
  hasSwept?: boolean;
};
