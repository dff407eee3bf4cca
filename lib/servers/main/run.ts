// The start and end of a run with a server for each worker, in Playwright's main process.
import { availableParallelism } from 'node:os';
import path from 'node:path';
import type { FullConfig } from '@playwright/test';
import { PlainError } from '../../errors/messages';
import { loadDriver } from '../../playwright/driver';
import { setAccountsHome } from '../../settings/run-environment';
import { offerCalls } from '../../state/main-process';
import { currentPlan, describeServer, given, publish, runFolderOf } from '../plan';
import { confirmClaims } from '../ports';
import type { ServerCalls } from '../types';
import { Fleet } from './fleet';
import { refuseSharedAddresses } from './mistakes';

let running: { fleet: Fleet; stopAnswering: () => void } | undefined;

export const runningFleet = () => running?.fleet;

export async function startServers(config: FullConfig): Promise<void> {
  const [plan, { options }] = [currentPlan(), given];
  if (!options || plan?.pid !== process.pid) {
    throw new PlainError('This run has inherited the servers of another. Start it without the variable LANES_SERVERS.');
  }
  // Workers only look their ports up. UI mode and editors can ask for more workers than the config has.
  const most = Math.max(config.workers, Math.min(availableParallelism(), 16), 2);
  const all = Array.from({ length: most }, (_, index) => describeServer(options, plan, index));
  const [first, second] = all;
  if (config.workers > 1 || first.processes.length > 0) refuseSharedAddresses(first, second);
  await confirmClaims();
  const fleet = new Fleet(options, plan, config);
  const calls: ServerCalls = {
    prepare: (request) => fleet.prepare(request),
    needsRestore: (request) => fleet.needsRestore(request),
    restore: (index) => fleet.restore(index),
    noteResult: (result) => fleet.noteResult(result),
  };
  const { address, stop } = await offerCalls(calls);
  running = { fleet, stopAnswering: stop };
  const isOwn = ([name, value]: [string, string]) => first.server.env[name] !== value;
  const ownVariables = all.map(({ server }) => Object.fromEntries(Object.entries(server.env).filter(isOwn)));
  publish({ ...plan, address, ownVariables });
  // Playwright forks its workers, so they get this process's options for Node.
  const preload = `--require=${path.join(__dirname, 'servers-preload.cjs')}`;
  if (!process.execArgv.includes(preload)) process.execArgv.push(preload);
  setAccountsHome({
    baseUrl: first.server.baseURL,
    stateDir: first.processes.length > 0 ? runFolderOf(plan) : undefined,
  });
  await fleet.begin();
  await loadDriver().afterServers?.(config);
}

export async function stopServers(): Promise<void> {
  const { fleet, stopAnswering } = running ?? {};
  running = undefined;
  stopAnswering?.();
  await fleet?.close();
}
