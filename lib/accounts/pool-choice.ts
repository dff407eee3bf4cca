// Lets `culprit` run a test on other accounts than it would get, to tell a broken test from a dirty account.
import path from 'node:path';
import type { User } from '../adapter/app';
import { readIfThere, writePrivate } from '../state/files';

/** Files in the command's folder: the pool's usernames, which workers write, and those that it leaves out. */
export const POOL_FILE = 'pool.json';
export const LEFT_OUT_FILE = 'left-out.json';

export function readUsernames(folder: string, file: string): string[] {
  return JSON.parse(readIfThere(path.join(folder, file)) ?? '[]') as string[];
}

/** In any other run, the whole pool. A role that is left with no account gets created users. */
export function chosenAccounts(pool: User[]): User[] {
  const folder = process.env.LANES_CULPRIT_FOLDER;
  if (!folder) return pool;
  writePrivate(path.join(folder, POOL_FILE), JSON.stringify(pool.map(({ username }) => username)));
  const leftOut = readUsernames(folder, LEFT_OUT_FILE);
  return pool.filter(({ username }) => !leftOut.includes(username));
}
