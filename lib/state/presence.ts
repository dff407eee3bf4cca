// Which processes on this machine are alive. Each keeps a kernel lock on a file of its own: the lock survives a
// blocked event loop, and is gone the moment the process is, however it ends.
import { closeSync } from 'node:fs';
import path from 'node:path';
import { tryLock } from './file-lock';
import { namesIn, privateFolder, unlessMissing } from './files';
import { openSync, renameSync, rmSync } from './retrying-fs';

/** Returns the function that withdraws the announcement. */
export function announce(appFolder: string, owner: string): () => void {
  const folder = privateFolder(appFolder, 'alive');
  // Locked before it gets its name, so that nobody sees it unlocked and clears it away.
  const draft = path.join(folder, `.${owner}`);
  const fd = openSync(draft, 'wx', 0o600);
  tryLock(fd);
  renameSync(draft, path.join(folder, owner));
  return () => {
    // Closed first: on Windows, a removed file that is still open makes every reader wait.
    closeSync(fd);
    rmSync(path.join(folder, owner), { force: true });
  };
}

/** Also clears away the files of the dead. */
export function livingOwners(appFolder: string): string[] {
  const folder = path.join(appFolder, 'alive');
  return namesIn(folder).filter((owner) => {
    const file = path.join(folder, owner);
    const fd = unlessMissing(() => openSync(file, 'r'));
    if (fd === undefined) return false;
    const dead = tryLock(fd, { shared: true });
    closeSync(fd);
    if (dead) rmSync(file, { force: true });
    return !dead;
  });
}
