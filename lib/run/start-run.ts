// The start and end of a run, in Playwright's main process.
import type { FullConfig } from '@playwright/test';
import { findOrphans } from '../accounts/ledger';
import { offerPools } from '../accounts/pool-function';
import { PoolReader } from '../accounts/pool-reader';
import { targetOf } from '../accounts/services';
import { sweep } from '../accounts/sweeper';
import type { App } from '../adapter/app';
import { whyUnreachable } from '../clients/reachable';
import { contextOptions } from '../clients/site';
import { messageOf, PlainError, publicUrl, warn } from '../errors/messages';
import { printSummary } from '../errors/wording';
import { openStore } from '../leases/open-store';
import { loadDriver } from '../playwright/driver';
import { reloadSettings } from '../settings/reload';
import { baseUrlOf, setRunId } from '../settings/run-environment';
import { appFolder } from '../state/files';
import { rmSync } from '../state/retrying-fs';
import { closeJournal, openJournal, readJournal } from '../state/journal';
import { clearEndedRuns, RunState } from '../state/run-state';
import { redactTraces } from '../traces/redact-traces';
import { warnOfNewerPlaywright } from './newer-playwright';
import { warnOfSameAccounts } from './same-accounts';
import { runSteps } from './steps';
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
  const target = targetOf(app, config);
  const { settings, appUrl } = target;
  await warnOfNewerPlaywright(configFile);
  const pools = new PoolReader(settings, app);
  // A file or a list is checked first. The adapter's function may need the application, so it is called later.
  await pools.ofProjects([]);

  // A project's own webServer, unlike the config's, has not been started yet.
  const started = filteredProjects.filter(({ webServer }) => webServer.length === 0);
  for (const [url, { use }] of new Map(started.map((project) => [baseUrlOf(project), project]))) {
    const cause = url && (await whyUnreachable(contextOptions({ ...use, baseURL: url }, configFile)));
    if (cause)
      throw new PlainError(`Cannot reach ${publicUrl(url)}: ${cause}\nStart the application, or fix BASE_URL.`);
  }
  // This list grows if a test goes to an address with a pool of its own.
  const pool = await pools.ofProjects(started);
  target.pool = pool;

  // Open until the end: it tells other runs that this one is alive.
  const store = await openStore(settings, appUrl);
  setRunId(store.owner);
  const folder = appFolder(settings.stateDir, appUrl);
  openJournal(folder, store.owner);
  // The demo's data and port end with the run.
  const isDemo = appUrl === process.env.LANES_DEMO_URL;
  const liveRuns = pool.length > 0 && !isDemo ? await warnOfSameAccounts(store, settings, appUrl, pool) : undefined;
  const leftovers = await findOrphans(store);
  await sweep(target, store, leftovers, SWEEP_BUDGET_MS);
  const stopServing = await offerPools(app, pools, new RunState(folder, store.owner));

  // A crashed worker's users, those whose delete failed, and those of runs that have died in the meantime.
  const sweepAgain = async () => {
    const seen = new Set(leftovers.map(({ id }) => id));
    const orphans = (await findOrphans(store)).filter(({ id }) => !seen.has(id));
    await sweep(target, store, orphans, SWEEP_BUDGET_MS);
  };
  const outputFolders = projects.map(({ outputDir }) => outputDir);
  return () =>
    runSteps({
      'closing the port for workers': stopServing,
      'hiding the passwords in traces': () => redactTraces(outputFolders, pool),
      // The users stay in the ledger for the next run, so this one does not fail.
      'deleting left-over users': () =>
        sweepAgain().catch((error) => warn(`Left-over users could not be looked for. ${messageOf(error)}`)),
      // Before the store is closed: after that, any run may remove this one's state.
      'printing the summary': () => printSummary(summarize(readJournal().events, store.owner, app)),
      'closing the journal': closeJournal,
      'closing the store': () => Promise.all([store.close(), liveRuns?.close()]),
      'removing the state of ended runs': () =>
        isDemo ? rmSync(folder, { recursive: true, force: true }) : clearEndedRuns(folder),
    });
}
