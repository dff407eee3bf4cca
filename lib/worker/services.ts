import { hostname } from 'node:os';
import type { WorkerInfo } from '@playwright/test';
import { CreatedUsers } from '../accounts/created-users';
import { Ledger } from '../accounts/ledger';
import { Pool } from '../accounts/pool';
import { askingRun } from '../accounts/pool-function';
import { PoolReader } from '../accounts/pool-reader';
import { SpareUsers } from '../accounts/spare-users';
import { WorkerAccounts } from '../accounts/worker-accounts';
import type { App, User } from '../adapter/app';
import { type BrowserOptions, LazyBrowser } from '../browser/lazy-browser';
import { type Site, Sites } from '../clients/site';
import { Hooks } from '../hooks/hooks';
import { SignInPacer } from '../hooks/sign-in-pacer';
import { Leases } from '../leases/leases';
import { openStore } from '../leases/open-store';
import { loadDriver } from '../playwright/driver';
import { KeptSessions } from '../sessions/kept-sessions';
import { SavedSessions, signInDigest } from '../sessions/saved-sessions';
import { Sessions } from '../sessions/sessions';
import { appUrlOf, baseUrlOf, hasServerPerWorker, runId, settingsBeside } from '../settings/run-environment';
import { appFolder } from '../state/files';
import { startRecording } from '../state/run-events';
import { RunState } from '../state/run-state';
import { RunningTests } from '../state/running-tests';
import { UnleasedUse } from './unleased-use';

export type WorkerServices = Awaited<ReturnType<typeof openServices>>;

/** Builds what one worker needs, and connects it to the store. */
export async function openServices(app: App, workerInfo: WorkerInfo, browserOptions: BrowserOptions) {
  const { config, project, workerIndex } = workerInfo;
  const settings = settingsBeside(config.configFile);
  const appUrl = appUrlOf(settings, config);
  const run = runId(config.configFile);
  const folder = appFolder(settings.stateDir, appUrl);
  const runState = new RunState(folder, run);
  startRecording(folder, run);
  const running = new RunningTests(folder, run);

  const connectSeconds = runState.storeIsDown ? 1 : Math.max(settings.leaseSeconds, 10);
  const runStore = await openStore(settings, appUrl, connectSeconds).catch((error) => {
    runState.storeIsDown = true;
    throw error;
  });
  runState.storeIsDown = false;
  // Each server has its own copy of the pool, and so its own leases. The run has one ledger.
  const ownUrl = hasServerPerWorker() ? (baseUrlOf(project) ?? appUrl) : appUrl;
  const store = ownUrl === appUrl ? runStore : await runStore.openBeside(appFolder(settings.stateDir, ownUrl));
  const shard = config.shard ? `, shard ${config.shard.current}/${config.shard.total}` : '';
  const pools = new PoolReader(settings, app, askingRun(app, runState));
  const who = `worker ${workerIndex}${shard}, host ${hostname()}`;
  const leases = new Leases(store, who, settings.accountWaitSeconds, pools.source);
  await leases.setClock();

  const browser = new LazyBrowser(browserOptions, settings.browserPath);
  const sites = new Sites(project, browserOptions, config.configFile);
  const hooks = new Hooks(app, browser, project, new SignInPacer(app.signInGapMs, leases, store));
  const by = { run, worker: store.owner, project: project.name };
  const created = new CreatedUsers(new Ledger(runStore, hooks), hooks, workerIndex, by);
  const saved = new SavedSessions(folder, settings.reuseSessions ? undefined : run, signInDigest(app));
  const kept = new KeptSessions(app, saved, run);
  const sessions = new Sessions(hooks, kept, runState);
  // The list that it gives grows as tests go to other addresses.
  const poolIfAny = pools.hasPool ? () => pools.ofProjects([project]) : undefined;
  const unleasedUse = new UnleasedUse(poolIfAny, leases, hooks);
  const loaded = new Map<User[], Pool>();
  const loadPool = async ({ baseUrl }: Site) => {
    const listed = await pools.at(baseUrl);
    const part = settings.redisUrl || hasServerPerWorker() ? null : config.shard;
    const pool = loaded.get(listed) ?? new Pool(loadDriver().choosePool?.(listed) ?? listed, part, pools.source);
    loaded.set(listed, pool);
    return pool;
  };
  const spares = new SpareUsers({ hooks, created, sessions, leases, runState });
  const accounts = new WorkerAccounts({ app, leases, created, spares, sessions, kept, runState }, loadPool);
  return {
    app,
    store,
    closeStores: () => Promise.all([...new Set([store, runStore])].map((one) => one.close())),
    leases,
    runState,
    browser,
    sites,
    hooks,
    kept,
    sessions,
    created,
    accounts,
    running,
    unleasedUse,
    poolIfAny,
  };
}
