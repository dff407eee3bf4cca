// What a search changes in the engine: it chooses among the pool's accounts, and has servers built only once.
import path from 'node:path';
import type { Driver } from '../../playwright/driver';
import { readIfThere, writePrivate } from '../../state/files';
import type { ScanJob } from './runs/job';

export type PoolChoice = ReturnType<typeof poolChoice>;

/** In the command's folder. The command writes the second, and its runs the others. */
const POOL_FILE = 'pool.json';
const LEFT_OUT_FILE = 'left-out.json';
const BUILT_FILE = 'built.json';

export function poolChoice(folder: string) {
  return {
    /** Empty until a test has asked for a user. */
    usernames: () => read(folder, POOL_FILE),
    leftOut: () => read(folder, LEFT_OUT_FILE),
    /** Keeps these accounts out of the runs from now on. */
    leaveOut: (usernames: string[]) => write(folder, LEFT_OUT_FILE, usernames),
  };
}

export function createDriver({ folder }: ScanJob): Driver {
  return {
    isBuilt: read(folder, BUILT_FILE).length > 0,
    afterServers: () => write(folder, BUILT_FILE, ['built']),
    choosePool(pool) {
      const usernames = pool.map(({ username }) => username);
      write(folder, POOL_FILE, usernames);
      const leftOut = read(folder, LEFT_OUT_FILE);
      return pool.filter(({ username }) => !leftOut.includes(username));
    },
  };
}

function read(folder: string, file: string): string[] {
  return JSON.parse(readIfThere(path.join(folder, file)) ?? '[]') as string[];
}

function write(folder: string, file: string, usernames: string[]): void {
  writePrivate(path.join(folder, file), JSON.stringify(usernames));
}
