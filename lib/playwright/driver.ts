// The one way for a command to change what the engine does in a run that it starts. Its job names a module of the
// command's, which the engine loads in Playwright's processes.
import { createRequire } from 'node:module';
import type { FullConfig } from '@playwright/test';
import type { App, User } from '../adapter/app';
import { currentJob, type Job } from './job';

export type Driver = {
  /** Runs in place of `startRun`, when the config's web servers have started. */
  replaceStart?: (app: App, config: FullConfig) => Promise<void>;
  /** True if an earlier run of this command has run the `build` of `serverPerWorker`. */
  isBuilt?: boolean;
  /** Runs when `serverPerWorker` has built and seeded its first server. */
  afterServers?: (config: FullConfig) => Promise<void> | void;
  /** The pool accounts that a worker may use. A role that is left with none gets created users. */
  choosePool?: (pool: User[]) => User[];
};

type DriverModule = { createDriver: (job: Job) => Driver };

/** In an ordinary run, a driver that changes nothing. */
export function loadDriver(): Driver {
  const job = currentJob();
  if (!job?.driver) return {};
  return (createRequire(import.meta.url)(`./${job.driver}`) as DriverModule).createDriver(job);
}
