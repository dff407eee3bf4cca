// Lets workers ask the run's main process for a pool, so that the adapter's `accounts` function is called once in a run.
import { type App, hasLookAlike, type User } from '../adapter/app';
import { callsOffered, offerCalls } from '../state/main-process';
import type { RunState } from '../state/run-state';
import type { PoolReader } from './pool-reader';

type Question = { baseURL: string; source: string };
type Calls = { accounts: (question: Question) => Promise<User[] | undefined> };

/** Returns the function that stops answering. */
export async function offerPools(app: App, pools: PoolReader, state: RunState): Promise<() => void> {
  if (!pools.isByAddress) return () => {};
  const calls: Calls = {
    // A worker with another adapter calls its own function. By now this process has loaded the specs, and their adapters.
    accounts: async ({ baseURL, source }) =>
      source === sourceOf(app) && !hasLookAlike(app) ? pools.at(baseURL) : undefined,
  };
  const { address, stop } = await offerCalls(calls);
  state.mainProcess = address;
  return stop;
}

export function askingRun(app: App, state: RunState): (baseURL: string) => Promise<User[] | undefined> {
  return async (baseURL) => {
    const address = state.mainProcess;
    if (!address || hasLookAlike(app)) return undefined;
    return callsOffered<Calls>(address)('accounts', { baseURL, source: sourceOf(app) });
  };
}

const sourceOf = ({ accounts }: App) => (typeof accounts === 'function' ? accounts.toString() : '');
