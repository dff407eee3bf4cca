import type { App, User } from '../app';
import { LazyBrowser } from '../browser/lazy-browser';
import type { Store } from '../leases/store';
import { warn } from '../messages';
import { Hooks, type ProjectOptions } from '../sessions/hooks';
import type { Settings } from '../settings/settings';
import { type Entry, Ledger } from './ledger';

export type Target = { app: App; settings: Settings; project: ProjectOptions; baseUrl: string; pool: User[] };

/** Deletes the users that ended runs have left. It works outside any worker, so it brings its own browser. */
export async function sweep(target: Target, store: Store, orphans: Entry[], budgetMs?: number): Promise<number> {
  const { app, settings, project, baseUrl, pool } = target;
  const browserName = project.use.browserName ?? project.use.defaultBrowserType;
  const browser = new LazyBrowser({ ...project.use, browserName, browserPath: settings.browserPath });
  const ledger = new Ledger(store, new Hooks(app, browser, project, baseUrl));
  const pooled = new Set(pool.map(({ username }) => username.toLowerCase()));
  const deadline = performance.now() + (budgetMs ?? Infinity);
  let left = orphans.length;
  try {
    for (const entry of orphans) {
      const leftMs = deadline - performance.now();
      if (leftMs <= 0) break;
      const isPooled = pooled.has(entry.user.username.toLowerCase());
      if (isPooled) await store.remove('ledger', entry.id);
      if (isPooled || (await ledger.delete(entry, budgetMs && Math.max(leftMs, 1000)))) left--;
    }
  } finally {
    await browser.close();
  }
  if (left > 0) warn(`Users of ended runs not yet deleted: ${left}. "npm run accounts" lists them.`);
  return left;
}
