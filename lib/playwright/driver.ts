// The one way for a command to change what the engine does in a run that it starts. The command names a module of its
// own, which the engine loads in Playwright's processes.
import { createRequire } from 'node:module';
import type { FullConfig } from '@playwright/test';
import type { App, User } from '../adapter/app';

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

type DriverModule = { createDriver: (job: unknown) => Driver };

/** The environment for such a run. `file` is a file of dist/ that exports `createDriver(job)`, and `job` is JSON. */
export function drivenBy(file: string, job: unknown): Record<string, string> {
  return { LANES_DRIVER: JSON.stringify({ file, job }) };
}

/** In an ordinary run, a driver that changes nothing. */
export function loadDriver(): Driver {
  if (!process.env.LANES_DRIVER) return {};
  const { file, job } = JSON.parse(process.env.LANES_DRIVER) as { file: string; job: unknown };
  return (createRequire(import.meta.url)(`./${file}`) as DriverModule).createDriver(job);
}
