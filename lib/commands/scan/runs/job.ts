// What a command and the reporters in its Playwright processes tell each other.
import { rmSync } from 'node:fs';
import path from 'node:path';
import { type Job, readJob } from '../../../playwright/job';
import { isAlive } from '../../../state/processes';
import type { Plan } from '../plan';
import type { BlindSpot, Exchange } from '../probe/protocol';
import type { SuiteTest } from '../suite';

/** `all` leaves the suite as it is. `list` skips every test, which shows their order. */
export type Selection = Plan | 'all' | 'list';

export type ScanJob = Job & {
  name: 'scan';
  /** Holds the `jobFiles`. */
  folder: string;
  commandPid: number;
  /** Makes it a run of no tests, which is there for its web servers, and writes its `ServersReport` to this file. */
  serversFile?: string;
  /** Another process keeps the servers running, apart from those that must wait for a global set-up. */
  hasServers: boolean;
  /** The copies of projects that the plan needs. */
  projects?: string[];
};

/**
 * It can be too long for the environment, so it goes in a file. With `only`, the other tests of a project that others
 * depend on are taken for set-up.
 */
export type Experiment = { plan: Selection; only?: string[] };

/** A test's first attempt. Times are in milliseconds, on one clock. */
export type Outcome = {
  test: string;
  status: 'passed' | 'failed' | 'skipped';
  /** For a failure: the first line of its error, without secrets. */
  error: string;
  /** Why it was skipped: it is declared so, or called `test.skip` after looking at the application, or without. */
  skip?: 'informed' | 'blind' | 'declared';
  /** The request that was answered with 429. */
  refused?: string;
  /** The `parallelIndex` of its worker. */
  worker: number;
  /** The places of the hooks that ran with it. */
  hooks: string;
  began: number;
  ended: number;
  bodyMs: number;
  /** When it stood at its point. */
  held?: { from: number; to: number };
  /** The users that the engine gave it. */
  usernames: string[];
  locks: string[];
  exchanges: Exchange[];
  blindSpots: BlindSpot[];
};

/** Tests and outcomes are in the order in which they began. Those of set-up and teardown projects are apart. */
export type RunReport = {
  tests: SuiteTest[];
  outcomes: Outcome[];
  notBegun: SuiteTest[];
  setUp: { test: SuiteTest; outcome: Outcome }[];
  errors: string[];
};

/** What the process that keeps the web servers running has learnt. */
export type ServersReport = {
  env: Record<string, string>;
  addresses: string[];
  hasLateServers: boolean;
  isPerWorker: boolean;
};

export function jobFiles(folder: string) {
  return {
    experiment: path.join(folder, 'experiment.json'),
    report: path.join(folder, 'report.json'),
    /** A line that counts the tests, and then the id of each that has failed. */
    progress: path.join(folder, 'progress'),
    /** Written at Ctrl-C: the tests that have begun are to finish, and no other is to begin. */
    stop: path.join(folder, 'stop'),
    /** Holds the process id of the latest run. */
    pid: path.join(folder, 'pid'),
  };
}

export function isCommandKilled(): boolean {
  const pid = readJob<ScanJob>('scan').commandPid;
  return process.ppid !== pid || !isAlive(pid);
}

/** In a reporter: if the command is killed, the run ends in good order, and then removes these files of the command's. */
export function outliveCommand(files: (string | undefined)[]): void {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  const own = files.flatMap((file = '') => (/^\.?lanes-/.test(path.basename(file)) ? file : []));
  process.on('exit', () => isCommandKilled() && own.forEach((file) => rmSync(file, { recursive: true, force: true })));
}
