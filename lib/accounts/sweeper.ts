import { selectors } from '@playwright/test';
import type { App, User } from '../adapter/app';
import { LazyBrowser } from '../browser/lazy-browser';
import { connectOptionsFromEnvironment } from '../browser/remote';
import { whyUnreachable } from '../clients/reachable';
import { Sites } from '../clients/site';
import { publicUrl, warn } from '../errors/messages';
import { Hooks, type Project } from '../hooks/hooks';
import { SignInPacer } from '../hooks/sign-in-pacer';
import { catchStrayErrors } from '../hooks/stray-errors';
import { Leases } from '../leases/leases';
import type { Store } from '../leases/store';
import { baseUrlOf } from '../settings/run-environment';
import type { Settings } from '../settings/settings';
import { type Entry, Ledger, whyNotSweepable } from './ledger';
import { restoreOptions } from './stored-options';

export type Target = {
  app: App;
  settings: Settings;
  pool: User[];
  appUrl: string;
  projects: Project[];
  configFile?: string;
};

/**
 * Deletes users that ended runs have left, each at its own address and with the options that it was made with. Answers
 * how many are left. With a budget, it is a run that sweeps in passing.
 */
export async function sweep(target: Target, store: Store, orphans: Entry[], budgetMs?: number): Promise<number> {
  if (orphans.length === 0) return 0;
  const { app, settings, pool, projects } = target;
  const pooled = new Set(pool.map(({ username }) => username.toLowerCase()));
  const deadline = performance.now() + (budgetMs ?? Infinity);
  const leases = new Leases(store, 'a sweep', settings.accountWaitSeconds);
  await leases.setClock();
  leases.note({ test: 'deleting left-over users' });
  const pacer = new SignInPacer(app.signInGapMs, leases, store);
  const tools = new Map(projects.map((project) => [project, toolsFor(target, project, store, pacer)]));
  const isDown = new Map<string, boolean>();
  let left = orphans.length;
  try {
    for (const entry of orphans) {
      const leftMs = deadline - performance.now();
      const project = projects.find(({ name }) => name === entry.project) ?? projects[0];
      const { ledger, sites } = tools.get(project) ?? {};
      if (leftMs <= 0 || !ledger || !sites) break;
      const limitMs = budgetMs && Math.max(Math.ceil(leftMs), 1000);
      selectors.setTestIdAttribute(project.use.testIdAttribute ?? 'data-testid');
      // The project's own address may hold credentials, which a record never does.
      const isElsewhere = entry.address && publicUrl(entry.address) !== publicUrl(baseUrlOf(project) ?? target.appUrl);
      const place = isElsewhere ? { baseURL: entry.address } : {};
      const site = sites.of({ ...place, ...(entry.options && restoreOptions(entry.options, sites.of(place))) });
      // A server that one worker started has gone with that worker. The record stays, in case it comes back.
      if (budgetMs && entry.address && /^https?:\/\/(localhost|127\.|\[::1\])/.test(entry.address)) {
        if (!isDown.has(entry.address))
          isDown.set(entry.address, Boolean(await whyUnreachable(site.own.options, limitMs)));
        if (isDown.get(entry.address)) {
          left--;
          continue;
        }
      }
      leases.arrive();
      const isPooled = pooled.has(entry.user.username.toLowerCase());
      const obstacle = isPooled ? undefined : whyNotSweepable(entry, site);
      if (isPooled) await ledger.forget(entry);
      if (obstacle) warn(obstacle);
      else if (isPooled || (await catchStrayErrors(() => ledger.delete(entry, site, limitMs)))) left--;
    }
  } finally {
    for (const { browser } of tools.values()) await browser.close();
  }
  if (left > 0)
    warn(
      `Left-over users that are not deleted yet: ${left}. Run "npx --no-install playwright-lanes accounts" to list them.`,
    );
  return left;
}

/** There is no worker here to bring a browser and options. */
export function toolsFor(target: Target, project: Project, store: Store, pacer: SignInPacer) {
  const { app, settings, appUrl, configFile } = target;
  const { defaultBrowserType, browserName = defaultBrowserType } = project.use;
  const { connectOptions = connectOptionsFromEnvironment() } = project.use;
  // By default a browser catches these signals, and the process then goes on as if it had had none.
  const launchOptions = {
    ...project.use.launchOptions,
    handleSIGINT: false,
    handleSIGTERM: false,
    handleSIGHUP: false,
  };
  const browser = new LazyBrowser({ ...project.use, browserName, connectOptions, launchOptions }, settings.browserPath);
  const sites = new Sites(project, browser.options, configFile, appUrl);
  const hooks = new Hooks(app, browser, project, pacer);
  return { browser, sites, hooks, ledger: new Ledger(store, hooks) };
}
