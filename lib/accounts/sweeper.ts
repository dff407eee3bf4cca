import { selectors } from '@playwright/test';
import type { App, User } from '../adapter/app';
import { LazyBrowser } from '../browser/lazy-browser';
import type { Store } from '../leases/store';
import { warn } from '../errors/messages';
import { baseUrlOf } from '../settings/run-environment';
import { Hooks, type Project } from '../sessions/hooks';
import type { Settings } from '../settings/settings';
import { type Entry, Ledger } from './ledger';

export type Target = {
  app: App;
  settings: Settings;
  pool: User[];
  appUrl: string;
  projects: Project[];
  configFile?: string;
};

/** Deletes users that ended runs have left, each as the project that created it would. Answers how many are left. */
export async function sweep(target: Target, store: Store, orphans: Entry[], budgetMs?: number): Promise<number> {
  const { app, settings, pool, appUrl, projects, configFile } = target;
  const pooled = new Set(pool.map(({ username }) => username.toLowerCase()));
  const deadline = performance.now() + (budgetMs ?? Infinity);
  // There is no worker here to bring a browser.
  const browsers = new Map<Project, LazyBrowser>();
  let left = orphans.length;
  try {
    for (const entry of orphans) {
      const leftMs = deadline - performance.now();
      if (leftMs <= 0) break;
      const project = projects.find(({ name }) => name === entry.project) ?? projects[0];
      const { defaultBrowserType, browserName = defaultBrowserType, testIdAttribute = 'data-testid' } = project.use;
      const browser =
        browsers.get(project) ?? new LazyBrowser({ ...project.use, browserName, browserPath: settings.browserPath });
      browsers.set(project, browser);
      selectors.setTestIdAttribute(testIdAttribute);
      const ledger = new Ledger(store, new Hooks(app, browser, project, configFile, baseUrlOf(project) ?? appUrl));

      const isPooled = pooled.has(entry.user.username.toLowerCase());
      if (isPooled) await store.remove('ledger', entry.id);
      if (isPooled || (await ledger.delete(entry, budgetMs && Math.max(leftMs, 1000)))) left--;
    }
  } finally {
    for (const browser of browsers.values()) await browser.close();
  }
  if (left > 0) warn(`Users of ended runs not yet deleted: ${left}. "npm run accounts" lists them.`);
  return left;
}
