import { hostname } from 'node:os';
import type { WorkerInfo } from '@playwright/test';
import { CreatedUsers, type WorkerHoldings } from '../accounts/created-users';
import { Holdings } from '../accounts/holdings';
import { Pool } from '../accounts/pool';
import { askingRun } from '../accounts/pool-function';
import { PoolReader } from '../accounts/pool-reader';
import { openServices, type Target, targetOf } from '../accounts/services';
import { UsersMadeAhead } from '../accounts/users-made-ahead';
import { WorkerAccounts } from '../accounts/worker-accounts';
import type { App, User } from '../adapter/app';
import type { BrowserOptions } from '../browser/lazy-browser';
import type { Site } from '../clients/site';
import { openStore } from '../leases/open-store';
import type { Store } from '../leases/store';
import { loadDriver } from '../playwright/driver';
import { KeptSessions } from '../sessions/kept-sessions';
import { SavedSessions, signInDigest } from '../sessions/saved-sessions';
import { Sessions } from '../sessions/sessions';
import { baseUrlOf, hasServerPerWorker, runId } from '../settings/run-environment';
import { appFolder } from '../state/files';
import { openJournal } from '../state/journal';
import { RunState } from '../state/run-state';
import { UnleasedUse } from './unleased-use';

export type WorkerServices = Awaited<ReturnType<typeof openWorkerServices>>;

/** Adds what only a worker needs to `openServices`: accounts and sessions that last from test to test. */
export async function openWorkerServices(app: App, workerInfo: WorkerInfo, browserOptions: BrowserOptions) {
  const { config, project, workerIndex } = workerInfo;
  const target = targetOf(app, config);
  const { settings, appUrl } = target;
  const run = runId(config.configFile);
  const folder = appFolder(settings.stateDir, appUrl);
  const runState = new RunState(folder, run);
  openJournal(folder, run);

  const runStore = await joinStore(target, runState);
  // Each server has its own copy of the pool, and so its own leases. The run has one ledger.
  const ownUrl = hasServerPerWorker() ? (baseUrlOf(project) ?? appUrl) : appUrl;
  const store = ownUrl === appUrl ? runStore : await runStore.openBeside(appFolder(settings.stateDir, ownUrl));
  const closeStores = () => Promise.all([...new Set([store, runStore])].map((one) => one.close()));

  const pools = new PoolReader(settings, app, askingRun(app, runState));
  const shard = config.shard ? `, shard ${config.shard.current}/${config.shard.total}` : '';
  const shared = await openServices(target, project, {
    who: `worker ${workerIndex}${shard}, host ${hostname()}`,
    store: runStore,
    ofWorker: { browserOptions, leaseStore: store, poolSource: pools.source },
  });
  const { leases, hooks, ledger } = shared;

  const holdings: WorkerHoldings = new Holdings(Boolean(app.concurrentHooks));
  const by = { run, worker: store.owner, project: project.name };
  const created = new CreatedUsers({ holdings, ledger, hooks }, workerIndex, by);
  const saved = new SavedSessions(folder, settings.reuseSessions ? undefined : run, signInDigest(app));
  const kept = new KeptSessions(app, saved, run);
  const parts = { ...shared, app, holdings, created, kept, runState, sessions: new Sessions(hooks, kept, runState) };
  // Shards that have no store in common divide the pool.
  const loadPool = poolLoader(pools, settings.redisUrl || hasServerPerWorker() ? null : config.shard);
  const accounts = new WorkerAccounts({ ...parts, madeAhead: new UsersMadeAhead(parts) }, loadPool);
  // The list that it gives grows as tests go to other URLs.
  const poolIfAny = pools.hasPool ? () => pools.ofProjects([project]) : undefined;
  return { ...parts, store, closeStores, accounts, poolIfAny, unleasedUse: new UnleasedUse(poolIfAny, leases, hooks) };
}

async function joinStore({ settings, appUrl }: Target, runState: RunState): Promise<Store> {
  const connectSeconds = runState.storeIsDown ? 1 : Math.max(settings.leaseSeconds, 10);
  const store = await openStore(settings, appUrl, connectSeconds).catch((error) => {
    runState.storeIsDown = true;
    throw error;
  });
  runState.storeIsDown = false;
  return store;
}

/** URLs that have the same accounts get the same `Pool`. */
function poolLoader(pools: PoolReader, shard: WorkerInfo['config']['shard']): (site: Site) => Promise<Pool> {
  const loaded = new Map<User[], Pool>();
  return async ({ baseUrl }) => {
    const listed = await pools.at(baseUrl);
    const pool = loaded.get(listed) ?? new Pool(loadDriver().choosePool?.(listed) ?? listed, shard, pools.source);
    loaded.set(listed, pool);
    return pool;
  };
}
