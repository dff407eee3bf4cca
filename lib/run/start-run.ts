// The start and end of a run, in Playwright's main process.
import type { FullConfig } from '@playwright/test';
import { findOrphans } from '../accounts/ledger';
import { offerPools } from '../accounts/pool-function';
import { PoolReader } from '../accounts/pool-reader';
import { sweep } from '../accounts/sweeper';
import type { App } from '../adapter/app';
import { whyUnreachable } from '../clients/reachable';
import { contextOptions } from '../clients/site';
import { messageOf, PlainError, publicUrl, warn } from '../errors/messages';
import { printSummary } from '../errors/wording';
import { openStore } from '../leases/open-store';
import { loadDriver } from '../playwright/driver';
import { reloadSettings } from '../settings/reload';
import { appUrlOf, baseUrlOf, setRunId, settingsBeside } from '../settings/run-environment';
import { appFolder } from '../state/files';
import { rmSync } from '../state/retrying-fs';
import { readEvents, startRecording, stopRecording } from '../state/run-events';
import { clearEndedRuns, RunState } from '../state/run-state';
import { redactTraces } from '../traces/redact-traces';
import { warnOfNewerPlaywright } from './newer-playwright';
import { warnOfSameAccounts } from './same-accounts';
import { summarize } from './summary';

/** Other runs' leftovers may delay this one by no more than this. */
const SWEEP_BUDGET_MS = 10_000;

/** Checks all that can be checked before the first test. Returns the function that ends the run. */
export async function startRun(app: App, config: FullConfig): Promise<() => Promise<void>> {
  const { replaceStart } = loadDriver();
  if (replaceStart) {
    await replaceStart(app, config);
    return async () => {};
  }
  reloadSettings(config);
  const { configFile, projects, filteredProjects } = config;
  const settings = settingsBeside(configFile);
  await warnOfNewerPlaywright(configFile);
  const pools = new PoolReader(settings, app);
  // A file or a list is checked first. The adapter's function may need the application, so it is called later.
  await pools.ofProjects([]);
  const appUrl = appUrlOf(settings, config);

  // A project's own webServer, unlike the config's, has not been started yet.
  const started = filteredProjects.filter(({ webServer }) => webServer.length === 0);
  for (const [url, { use }] of new Map(started.map((project) => [baseUrlOf(project), project]))) {
    const cause = url && (await whyUnreachable(contextOptions({ ...use, baseURL: url }, configFile)));
    if (cause)
      throw new PlainError(`Cannot reach ${publicUrl(url)}: ${cause}\nStart the application, or fix BASE_URL.`);
  }
  // This list grows if a test goes to an address with a pool of its own.
  const pool = await pools.ofProjects(started);

  // Open until the end: it tells other runs that this one is alive.
  const store = await openStore(settings, appUrl);
  setRunId(store.owner);
  const folder = appFolder(settings.stateDir, appUrl);
  startRecording(folder, store.owner);
  // The demo's data and port end with the run.
  const isDemo = appUrl === process.env.LANES_DEMO_URL;
  const liveRuns = pool.length > 0 && !isDemo ? await warnOfSameAccounts(store, settings, appUrl, pool) : undefined;
  const target = { app, settings, pool, appUrl, projects, configFile };
  const leftovers = await findOrphans(store);
  await sweep(target, store, leftovers, SWEEP_BUDGET_MS);
  const stopServing = await offerPools(app, pools, new RunState(folder, store.owner));

  return async () => {
    stopServing();
    const outputFolders = projects.map(({ outputDir }) => outputDir);
    await redactTraces(outputFolders, pool);
    try {
      // A crashed worker's users, those whose delete failed, and those of runs that have died in the meantime.
      const seen = new Set(leftovers.map(({ id }) => id));
      const orphans = (await findOrphans(store)).filter(({ id }) => !seen.has(id));
      await sweep(target, store, orphans, SWEEP_BUDGET_MS);
    } catch (error) {
      warn(`Left-over users could not be looked for. ${messageOf(error)}`);
    }
    stopRecording();
    // Before the store is closed: after that, any run may remove this one's state.
    printSummary(summarize(readEvents(folder, store.owner), store.owner, app));
    await Promise.all([store.close(), liveRuns?.close()]);
    if (isDemo) rmSync(folder, { recursive: true, force: true });
    else clearEndedRuns(folder);
  };
}
