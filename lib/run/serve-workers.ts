import { Background } from '../accounts/background';
import { type MainCalls, versionOf } from '../accounts/main-calls';
import type { PoolReader } from '../accounts/pool-reader';
import type { Target } from '../accounts/sweeper';
import type { Store } from '../leases/store';
import { KeptSessions } from '../sessions/kept-sessions';
import { SavedSessions, signInDigest } from '../sessions/saved-sessions';
import { appFolder } from '../state/files';
import { offerCalls } from '../state/main-process';
import { RunState } from '../state/run-state';

/** Answers the workers' calls, if this adapter makes any. Returns the function that finishes the work and stops. */
export async function serveWorkers(
  target: Target,
  store: Store,
  pools: PoolReader,
  workers: number,
): Promise<() => Promise<void>> {
  const { app, settings, appUrl } = target;
  if (!app.concurrentHooks && !pools.isByAddress) return async () => {};
  const folder = appFolder(settings.stateDir, appUrl);
  const state = new RunState(folder, store.owner);
  const kept = new KeptSessions(app, new SavedSessions(folder, store.owner, signInDigest(app)), store.owner);
  const background = new Background(target, store, { state, kept, workers });
  const calls: MainCalls = {
    accounts: (baseURL) => pools.at(baseURL),
    take: (order) => background.take(order),
    stockUp: (order) => background.stockUp(order),
    discardSpares: () => background.discardSpares(),
    delete: (job) => background.delete(job),
  };
  const stopAnswering = await offerCalls(state.mainProcessFile, versionOf(app), calls);
  return () => {
    stopAnswering();
    return background.close();
  };
}
