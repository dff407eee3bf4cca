import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import path from 'node:path';
import type { User } from '../adapter/app';
import { digest, namesIn, privateFolder, readFolder, readIfThere, writePrivate } from './files';
import { livingOwners } from './presence';
import { rmSync, writeFileSync } from './retrying-fs';
import { record } from './journal';

/** UI mode runs tests many times in one run. Call this before each time, since the cause of a failure may have been fixed. */
export function forgetFailures(): void {
  process.env.LANES_ROUND = String(Date.now());
}

const failuresAt = (address: string) => digest(`${process.env.LANES_ROUND ?? ''}${address}`);

/** What the workers of one run tell each other. An account's notes are written only by its holder. */
export class RunState {
  private readonly folder: string;

  constructor(
    appFolder: string,
    readonly run: string,
  ) {
    this.folder = privateFolder(appFolder, 'runs', run);
  }

  /** How often in a row the hook has been tried for this user at this address without success. */
  attempts(user: User, address: string, hook: string): number {
    const file = this.fileOf(user, `${failuresAt(address)}.${hook}`);
    return existsSync(file) ? Number(readIfThere(file)) || 0 : 0;
  }

  setAttempts(user: User, address: string, hook: string, count: number): void {
    const file = this.fileOf(user, `${failuresAt(address)}.${hook}`);
    if (count === 0) rmSync(file, { force: true });
    else writeFileSync(file, String(count), { mode: 0o600 });
  }

  setAside(user: User, address: string, reason: string): void {
    record({ kind: 'set aside', username: user.username });
    writePrivate(
      path.join(this.setAsideFolder(address), digest(user.username)),
      JSON.stringify([user.username, reason]),
    );
  }

  /** The reason for each username that is set aside at this address. */
  setAsideReasons(address: string): Map<string, string> {
    const folder = this.setAsideFolder(address);
    const notes = existsSync(folder) ? [...readFolder(folder).values()] : [];
    return new Map(notes.map((note) => JSON.parse(note) as [string, string]));
  }

  /** Set while the store cannot be reached, so that not every new worker waits for it in full. */
  get storeIsDown(): boolean {
    return existsSync(path.join(this.folder, 'store-is-down'));
  }

  set storeIsDown(isDown: boolean) {
    if (isDown) writePrivate(path.join(this.folder, 'store-is-down'), '');
    else rmSync(path.join(this.folder, 'store-is-down'), { force: true });
  }

  /** Where the run's main process takes calls, if it does. */
  get mainProcess(): string | undefined {
    return readIfThere(path.join(this.folder, 'main-process'));
  }

  set mainProcess(address: string) {
    writePrivate(path.join(this.folder, 'main-process'), address);
  }

  /** A value that changes each time an exclusive test of this run ends. */
  get lastExclusiveTest(): string | undefined {
    return readIfThere(path.join(this.folder, 'exclusive-test'));
  }

  noteExclusiveTest(): void {
    writePrivate(path.join(this.folder, 'exclusive-test'), randomUUID());
  }

  private setAsideFolder(address: string): string {
    return path.join(this.folder, 'set-aside', failuresAt(address));
  }

  private fileOf(user: User, topic: string): string {
    return path.join(this.folder, `${digest(user.username)}.${topic}`);
  }
}

/** Removes the state of runs that have ended. */
export function clearEndedRuns(appFolder: string): void {
  // Listed first, so that a run that starts in between is not taken for dead.
  const runs = namesIn(path.join(appFolder, 'runs'));
  const living = livingOwners(appFolder);
  for (const run of runs.filter((run) => !living.includes(run))) {
    rmSync(path.join(appFolder, 'runs', run), { recursive: true, force: true });
  }
}
