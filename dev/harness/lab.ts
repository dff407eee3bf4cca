import { readdirSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test as base, expect } from '@playwright/test';
import { LabServer } from './lab-server';
import {
  type Finished,
  type PlaywrightRun,
  playwrightTest,
  repository,
  run,
  type Running,
  scratchFolder,
} from './processes';
import { assemble } from './project';
import { engineCommand } from './engine';
import { Redis } from './redis';

type Env = Record<string, string | undefined>;

export type Lab = {
  /** Runs the project in dev/projects/lab against the server. The words of `args` are split at spaces. */
  run(args: string | string[], env?: Env): Running<PlaywrightRun>;
  accounts(args?: string[], env?: Env): Running<Finished>;
  stateDir: string;
};

export const STORES = ['files', 'redis'] as const;

type Fixtures = { server: LabServer; store: (typeof STORES)[number]; redis: Redis; lab: Lab };

export const test = base.extend<Fixtures, { project: string }>({
  project: [({}, use) => use(assemble('lab', path.join(repository, 'dev/projects/lab'))), { scope: 'worker' }],
  store: ['files', { option: true }],

  server: async ({}, use) => {
    const server = await new LabServer().start();
    await use(server);
    server.stop();
  },

  redis: async ({ store }, use) => {
    const redis = new Redis();
    await use(store === 'redis' ? await redis.start() : redis);
    await redis.stop();
  },

  lab: async ({ project, server, store, redis }, use) => {
    const stateDir = path.join(scratchFolder('lab'), 'state');
    const shared = { BASE_URL: server.url, STATE_DIR: stateDir, ACCOUNT_WAIT_SECONDS: '60' };
    const options = (env?: Env) => ({
      cwd: project,
      env: { ...shared, REDIS_URL: store === 'redis' ? redis.url : undefined, ...env },
    });
    const started: Running<Finished>[] = [];
    const track = <One extends Running<Finished>>(one: One) => (started.push(one), one);
    await use({
      stateDir,
      run: (args, env) => {
        const words = typeof args === 'string' ? args.split(' ') : args;
        return track(playwrightTest(['--reporter=list', ...words], options(env)));
      },
      accounts: (args = [], env) => track(run(process.execPath, [engineCommand, 'accounts', ...args], options(env))),
    });
    for (const one of started) one.kill('SIGKILL');
  },
});

/** Tags one variant of a test for `npm run check -- --full` alone. */
export function fullOnly(isThisVariant: boolean): { tag: string[] } {
  return { tag: isThisVariant ? ['@full'] : [] };
}

/** Fails with the run's output unless it passed exactly `count` tests. */
export function expectPassed({ code, output, tests }: PlaywrightRun, count: number): void {
  expect(code, output).toBe(0);
  expect(tests.filter(({ status }) => status !== 'skipped').length, output).toBe(count);
}

/** The error messages of the last attempt at the test with this title. */
export function errorsOf({ tests }: PlaywrightRun, title: string): string {
  const errors = tests.find((test) => test.title === title)?.results.at(-1)?.errors ?? [];
  return errors.map(({ message }) => message).join('\n');
}

export function filesIn(folder: string): string[] {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  return entries.filter((entry) => entry.isFile()).map((entry) => path.join(entry.parentPath, entry.name));
}

/** Waits for something that the server or a process will show. */
export async function until(condition: () => unknown, what: string, timeout = 60_000): Promise<void> {
  // `expect.poll` would report a step for each look, which takes processor time from what is being waited for.
  const deadline = Date.now() + timeout;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`Timed out after ${timeout / 1000} s waiting for ${what}.`);
    await sleep(25);
  }
}
