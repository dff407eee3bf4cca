import { closeSync, fstatSync, watch, writeSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { passOver } from '../errors/debug-log';
import { PlainError } from '../errors/messages';
import { tryLock, unlock } from '../state/file-lock';
import { namesIn, privateFolder, readFolder, readIfThere, writePrivate } from '../state/files';
import { announce, livingOwners } from '../state/presence';
import { openSync, rmSync } from '../state/retrying-fs';
import { type Claim, isFree } from './rules';
import { LeaseLost, type Store, type Table } from './store';

const MUTEX_WAIT_MS = 60_000;

/** A file per claim, read and written under one kernel lock. A claim counts while its process is alive. */
export class FileStore implements Store {
  private readonly claimsFolder: string;
  private readonly mutex: number;
  private readonly claimFile: number;
  private readonly withdraw: () => void;
  private holds: string[] = [];

  constructor(
    readonly owner: string,
    private readonly folder: string,
  ) {
    this.withdraw = announce(folder, owner);
    this.claimsFolder = privateFolder(folder, 'claims');
    this.mutex = openSync(path.join(folder, 'mutex'), 'a+', 0o600);
    this.claimFile = openSync(path.join(this.claimsFolder, owner), 'wx', 0o600);
  }

  put(claim: Claim, { unlessQueue = false } = {}): Promise<boolean> {
    return this.alone(() => {
      if (fstatSync(this.claimFile).nlink === 0) {
        throw new LeaseLost(`${this.folder} was deleted. Do not change STATE_DIR or its files while tests run.`);
      }
      const added = claim.holds.filter((key) => !this.holds.includes(key));
      if (added.length > 0 || unlessQueue) {
        const others = this.readClaims().filter(({ owner }) => owner !== this.owner);
        const taken = new Set(others.flatMap(({ holds }) => holds));
        if (unlessQueue && others.some(({ wants }) => wants.length > 0)) return false;
        if (!added.every((key) => isFree(key, (held) => taken.has(held)))) return false;
      }
      // In place, which is much cheaper than a rename. Only a dead writer leaves a torn line, and its claim is not read.
      writeSync(this.claimFile, `${JSON.stringify(claim)}\n`, 0);
      this.holds = claim.holds;
      return true;
    });
  }

  claims(): Promise<Claim[]> {
    return this.alone(() => this.readClaims());
  }

  owners(): Promise<string[]> {
    return Promise.resolve(livingOwners(this.folder));
  }

  watch(changed: () => void): () => void {
    try {
      const watcher = watch(this.claimsFolder, changed).on('error', changed);
      return () => watcher.close();
    } catch (error) {
      // The system is out of watchers. Waiters also look at intervals, so they are only slower.
      return passOver('watching the claims', error) ?? (() => {});
    }
  }

  now(): Promise<number> {
    return Promise.resolve(Date.now());
  }

  read(table: Table): Promise<Map<string, string>> {
    return Promise.resolve(readFolder(path.join(this.folder, table)));
  }

  write(table: Table, id: string, text: string): Promise<void> {
    return Promise.resolve(writePrivate(path.join(this.folder, table, id), text));
  }

  remove(table: Table, id: string): Promise<void> {
    return Promise.resolve(rmSync(path.join(this.folder, table, id), { force: true }));
  }

  openBeside(folder: string): Promise<Store> {
    return Promise.resolve(new FileStore(this.owner, folder));
  }

  close(): Promise<void> {
    closeSync(this.claimFile);
    rmSync(path.join(this.claimsFolder, this.owner), { force: true });
    this.withdraw();
    return Promise.resolve(closeSync(this.mutex));
  }

  private readClaims(): Claim[] {
    // Listed first: a process announces itself before it makes its claim file, so a newcomer is never taken for dead.
    const names = namesIn(this.claimsFolder);
    const living = new Set(livingOwners(this.folder));
    return names.flatMap((owner) => {
      const file = path.join(this.claimsFolder, owner);
      if (!living.has(owner)) {
        rmSync(file, { force: true });
        return [];
      }
      const line = readIfThere(file)?.split('\n', 1)[0];
      return line ? [JSON.parse(line) as Claim] : [];
    });
  }

  private async alone<Result>(action: () => Result): Promise<Result> {
    const deadline = Date.now() + MUTEX_WAIT_MS;
    while (!tryLock(this.mutex)) {
      if (Date.now() > deadline) {
        throw new PlainError(
          `Another test run has kept ${this.folder} locked for 60 s. It is probably suspended: resume it or stop it.`,
        );
      }
      await sleep(1);
    }
    try {
      return action();
    } finally {
      unlock(this.mutex);
    }
  }
}
