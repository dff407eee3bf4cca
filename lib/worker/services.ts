import { hostname } from 'node:os';
import path from 'node:path';
import type { WorkerInfo } from '@playwright/test';
import { CreatedUsers } from '../accounts/created-users';
import { RunState } from '../state/run-state';
import { Ledger } from '../accounts/ledger';
import { readPool } from '../accounts/pool-file';
import { Pool } from '../accounts/pool';
import { WorkerAccounts } from '../accounts/worker-accounts';
import type { App } from '../adapter/app';
import { type BrowserOptions, LazyBrowser } from '../browser/lazy-browser';
import { Leases } from '../leases/leases';
import { openStore } from '../leases/open-store';
import { PlainError } from '../errors/messages';
import { appUrlOf, baseUrlOf, runId } from '../settings/run-environment';
import { Hooks } from '../sessions/hooks';
import { SavedSessions } from '../sessions/saved-sessions';
import { Sessions } from '../sessions/sessions';
import { loadSettings } from '../settings/settings';
import { appFolder } from '../state/files';

export type WorkerServices = Awaited<ReturnType<typeof openServices>>;

/** Builds what one worker needs, and connects it to the store. */
export async function openServices(app: App, workerInfo: WorkerInfo, browserOptions: BrowserOptions) {
  const { config, project, workerIndex } = workerInfo;
  const settings = loadSettings(path.dirname(config.configFile ?? '.'));
  const baseUrl = baseUrlOf(project);
  const appUrl = appUrlOf(settings, config.projects);
  if (!baseUrl || !appUrl)
    throw new PlainError('There is no application to test. Set BASE_URL in .env to its address.');
  const run = runId();
  const folder = appFolder(settings.stateDir, appUrl);
  const runState = new RunState(folder, run);

  const patience = runState.storeIsDown ? 1 : Math.max(settings.leaseSeconds, 10);
  const store = await openStore(settings, appUrl, patience).catch((error) => {
    runState.storeIsDown = true;
    throw error;
  });
  runState.storeIsDown = false;
  const shard = config.shard ? `, shard ${config.shard.current}/${config.shard.total}` : '';
  const leases = new Leases(store, `worker ${workerIndex}${shard}, host ${hostname()}`, settings.accountWaitSeconds);
  await leases.setClock();

  const needsWindow = Boolean(process.env.PWDEBUG) || config.argv.some((arg) => /^--(ui|debug)\b/.test(arg));
  const browser = new LazyBrowser({ ...browserOptions, browserPath: settings.browserPath, needsWindow });
  const hooks = new Hooks(app, browser, project, config.configFile, baseUrl);
  const by = { run, worker: store.owner, project: project.name };
  const created = new CreatedUsers(new Ledger(store, hooks), hooks, workerIndex, by);
  const sessions = new Sessions(hooks, new SavedSessions(folder, baseUrl), runState, leases, store);
  const loadPool = async () => new Pool(await readPool(settings, app.roles), settings.redisUrl ? null : config.shard);
  const accounts = new WorkerAccounts(app, loadPool, leases, created, sessions, runState);
  return { app, store, leases, runState, browser, created, accounts };
}
