// The start and end of a run, in Playwright's main process.
import { rmSync } from 'node:fs';
import path from 'node:path';
import { type FullConfig, request } from '@playwright/test';
import { clearJournals } from './accounts/journal';
import { findOrphans } from './accounts/ledger';
import { readPool } from './accounts/pool';
import { sweep, type Target } from './accounts/sweeper';
import type { App } from './app';
import { openStore } from './leases/open-store';
import { messageOf, PlainError, publicUrl, warn } from './messages';
import { baseUrlOf, setRunId } from './run-environment';
import { contextOptions } from './sessions/hooks';
import { loadSettings } from './settings/settings';
import { appFolder } from './state-files';

/** Other runs' leftovers may delay this one by no more than this. */
const SWEEP_BUDGET_MS = 10_000;

/** Checks all that can be checked before the first test. Returns the function that ends the run. */
export async function startRun(app: App, config: FullConfig): Promise<() => Promise<void>> {
  const { configFile } = config;
  const settings = loadSettings(path.dirname(configFile ?? '.'));
  const pool = await readPool(settings, app.roles);
  const ends = new Map<string, () => Promise<void>>();
  const endAll = async () => {
    for (const end of ends.values()) await end();
  };
  try {
    // Projects may test different applications. One with no address may be a project that does not use these fixtures.
    for (const { use, timeout, webServer } of config.filteredProjects) {
      const baseUrl = baseUrlOf(use);
      if (!baseUrl || ends.has(baseUrl)) continue;
      const target = { app, settings, pool, baseUrl, project: { use, timeout, configFile } };
      // A project's own webServer, unlike the config's, has not been started yet.
      if (webServer.length === 0) await checkReachable(target);
      ends.set(baseUrl, await join(target));
    }
  } catch (error) {
    await endAll();
    throw error;
  }
  return endAll;
}

async function join(target: Target): Promise<() => Promise<void>> {
  const { settings, baseUrl } = target;
  const folder = appFolder(settings.stateDir, baseUrl);
  // Open until the end: it tells other runs that this one is alive.
  const store = await openStore(settings, baseUrl);
  setRunId(baseUrl, store.owner);
  const leftovers = await findOrphans(store);
  await sweep(target, store, leftovers, SWEEP_BUDGET_MS);

  return async () => {
    try {
      // A crashed worker's users, those whose delete failed, and those of runs that have died in the meantime.
      const seen = new Set(leftovers.map(({ id }) => id));
      const orphans = (await findOrphans(store)).filter(({ id }) => !seen.has(id));
      await sweep(target, store, orphans, SWEEP_BUDGET_MS);
    } catch (error) {
      warn(`Left-over users could not be looked for. ${messageOf(error)}`);
    }
    await store.close();
    // The demo's data and port end with the run.
    if (baseUrl === process.env.LANES_DEMO_URL) rmSync(folder, { recursive: true, force: true });
    else clearJournals(folder);
  };
}

/** Any answer will do: another run's exclusive test may have the application in maintenance. */
async function checkReachable({ project, baseUrl }: Target): Promise<void> {
  const api = await request.newContext(contextOptions(project, baseUrl));
  try {
    await api.get(baseUrl, { maxRedirects: 0, timeout: 20_000 });
  } catch (error) {
    const cause = messageOf(error).replace(/^apiRequestContext\.get: |\n.*/gs, '');
    throw new PlainError(`Cannot reach ${publicUrl(baseUrl)}: ${cause}\nStart the application, or mend BASE_URL.`);
  } finally {
    await api.dispose();
  }
}
