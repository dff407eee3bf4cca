// The start and end of a run, in Playwright's main process.
import { rmSync } from 'node:fs';
import path from 'node:path';
import { type BrowserContextOptions, type FullConfig, request } from '@playwright/test';
import { clearEndedRuns } from '../state/run-state';
import { findOrphans } from '../accounts/ledger';
import { readPool } from '../accounts/pool-file';
import { sweep } from '../accounts/sweeper';
import type { App } from '../adapter/app';
import { openStore } from '../leases/open-store';
import { messageOf, PlainError, publicUrl, warn } from '../errors/messages';
import { appUrlOf, baseUrlOf, setRunId } from '../settings/run-environment';
import { contextOptions } from '../sessions/context-options';
import { loadSettings } from '../settings/settings';
import { appFolder } from '../state/files';

/** Other runs' leftovers may delay this one by no more than this. */
const SWEEP_BUDGET_MS = 10_000;

/** Checks all that can be checked before the first test. Returns the function that ends the run. */
export async function startRun(app: App, config: FullConfig): Promise<() => Promise<void>> {
  const { configFile, projects, filteredProjects } = config;
  const settings = loadSettings(path.dirname(configFile ?? '.'));
  const pool = await readPool(settings, app.roles);
  const appUrl = appUrlOf(settings, projects);
  // Not an error yet: the project's own specs may need no address.
  if (!appUrl) return async () => {};

  // A project's own webServer, unlike the config's, has not been started yet.
  const started = filteredProjects.filter(({ webServer }) => webServer.length === 0);
  for (const [url, { use }] of new Map(started.map((project) => [baseUrlOf(project), project]))) {
    if (url) await checkReachable(url, contextOptions(use, configFile, url));
  }

  // Open until the end: it tells other runs that this one is alive.
  const store = await openStore(settings, appUrl);
  setRunId(store.owner);
  const target = { app, settings, pool, appUrl, projects, configFile };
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
    const folder = appFolder(settings.stateDir, appUrl);
    // The demo's data and port end with the run.
    if (appUrl === process.env.LANES_DEMO_URL) rmSync(folder, { recursive: true, force: true });
    else clearEndedRuns(folder);
  };
}

/** Any answer will do: another run's exclusive test may have the application in maintenance. */
async function checkReachable(baseUrl: string, options: BrowserContextOptions): Promise<void> {
  const api = await request.newContext(options);
  try {
    await api.get(baseUrl, { maxRedirects: 0, timeout: 20_000 });
  } catch (error) {
    const cause = messageOf(error).replace(/^apiRequestContext\.get: |\n.*/gs, '');
    throw new PlainError(`Cannot reach ${publicUrl(baseUrl)}: ${cause}\nStart the application, or mend BASE_URL.`);
  } finally {
    await api.dispose();
  }
}
