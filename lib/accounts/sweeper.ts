import { selectors } from '@playwright/test';
import { whyUnreachable } from '../clients/reachable';
import { publicUrl, warn } from '../errors/messages';
import type { Project } from '../hooks/hooks';
import { catchStrayErrors } from '../hooks/stray-errors';
import type { Store } from '../leases/store';
import { baseUrlOf } from '../settings/run-environment';
import { type Entry, whyNotSweepable } from './ledger';
import { openServices, type Services, type Target } from './services';
import { restoreOptions } from './stored-options';

/**
 * Deletes users that ended runs have left, each at its own address and with the options that it was made with. Answers
 * how many are left. A test run passes `budgetMs` to limit its delay, and `accounts sweep` has no limit.
 */
export async function sweep(target: Target, store: Store, orphans: Entry[], budgetMs?: number): Promise<number> {
  if (orphans.length === 0) return 0;
  const { pool, projects } = target;
  const pooled = new Set(pool.map(({ username }) => username.toLowerCase()));
  const deadline = performance.now() + (budgetMs ?? Infinity);
  const opened = new Map<Project, Services>();
  const isDown = new Map<string, boolean>();
  let left = orphans.length;
  try {
    for (const entry of orphans) {
      const leftMs = deadline - performance.now();
      const project = projects.find(({ name }) => name === entry.project) ?? projects[0];
      if (leftMs <= 0) break;
      const services = opened.get(project) ?? (await openServices(target, project, { who: 'a sweep', store }));
      opened.set(project, services);
      const { leases, ledger, sites } = services;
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
      leases.note({ test: 'deleting left-over users' });
      const isPooled = pooled.has(entry.user.username.toLowerCase());
      const obstacle = isPooled ? undefined : whyNotSweepable(entry, site);
      if (isPooled) await ledger.forget(entry);
      if (obstacle) warn(obstacle);
      else if (isPooled || (await catchStrayErrors(() => ledger.delete(entry, site, limitMs)))) left--;
    }
  } finally {
    for (const { browser } of opened.values()) await browser.close();
  }
  if (left > 0)
    warn(
      `Left-over users that are not deleted yet: ${left}. Run "npx --no-install playwright-lanes accounts" to list them.`,
    );
  return left;
}
