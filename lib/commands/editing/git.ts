// What Git knows of a project's folder. Names are relative to the folder.
import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';

export type Checkout = { tracked: string[]; uncommitted: string[] };

/** Undefined if no repository keeps the folder. Files that Git ignores are in neither list. */
export function checkoutOf(folder: string): Checkout | undefined {
  if (repositoryOf(folder) === undefined) return undefined;
  const list = (...args: string[]) =>
    git(folder, ...args, '-z')
      .stdout.split('\0')
      .filter(Boolean);
  const staged = list('diff', '--cached', '--name-only', '--relative');
  return { tracked: list('ls-files'), uncommitted: [...list('ls-files', '-mo', '--exclude-standard'), ...staged] };
}

/** Whether the last commit gives exactly these bytes. Git's own status can be told to overlook a file's changes. */
export function isInGit(file: string, bytes: Buffer): boolean {
  const { dir, base } = path.parse(realpathSync(file));
  const options = { cwd: dir, maxBuffer: Infinity };
  const { status, stdout } = spawnSync('git', ['cat-file', '--filters', `HEAD:./${base}`], options);
  return status === 0 && bytes.equals(stdout);
}

/** For a change that its owner will want to review by itself. */
export function refuseUncommitted(checkout: Checkout | undefined, names: string[]): void {
  const unsaved = names.filter((name) => checkout?.uncommitted.includes(name));
  if (unsaved.length === 0) return;
  const heading = 'Nothing was written. This command edits these files, and they have changes that are not committed:';
  throw new Error(`${[heading, ...unsaved].join('\n  ')}\nCommit or stash the changes, and run this command again.`);
}

/** The root of the repository that keeps the folder, or would if it existed. */
export function repositoryOf(folder: string): string | undefined {
  let nearest = folder;
  while (!existsSync(nearest)) nearest = path.dirname(nearest);
  const { status, stdout } = git(nearest, 'rev-parse', '--show-cdup');
  if (status !== 0) return undefined;
  const root = path.resolve(nearest, stdout.trim());
  return isIgnored(nearest, path.relative(nearest, path.join(folder, 'package.json'))) ? undefined : root;
}

/** Undefined outside a repository. */
export function isIgnored(folder: string, name: string): boolean | undefined {
  const { status } = git(folder, 'check-ignore', '-q', '--', name);
  return status === 0 || (status === 1 ? false : undefined);
}

function git(cwd: string, ...args: string[]) {
  return spawnSync('git', args, { cwd, encoding: 'utf8', maxBuffer: Infinity });
}
