// Replaces, adds and deletes a set of files, so that either all change or none does.
import { chmodSync, chownSync, existsSync, realpathSync, rmdirSync, statSync, truncateSync } from 'node:fs';
import path from 'node:path';
import { passOver } from '../../errors/debug-log';
import { messageOf, PlainError } from '../../errors/messages';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from '../../state/retrying-fs';
import { parentsOf } from './project-files';

export type Content = string | Uint8Array;
/** The new content of each file, or undefined to delete it. */
export type Changes = Map<string, Content | undefined>;

type Step = { name: string; commit: () => void; undo: () => void };

const draftOf = (file: string) => path.join(path.dirname(file), `.${path.basename(file)}.lanes-draft`);

/** All that needs room on the disk is written to drafts first. Only then do the drafts take the files' places. */
export function applyAllOrNone(folder: string, changes: Changes): void {
  const temporary: string[] = [];
  const begun: Step[] = [];
  let current = '';
  try {
    const steps = [...changes].map(([name, content]) => {
      current = name;
      return { name, ...prepare(path.resolve(folder, name), content, temporary) };
    });
    for (const step of steps) {
      current = step.name;
      begun.unshift(step);
      step.commit();
    }
  } catch (error) {
    const stuck = begun.filter((step) => !tryTo(`restoring ${step.name}`, step.undo)).map(({ name }) => name);
    for (const one of temporary.toReversed())
      tryTo('removing a draft', () => rmSync(one, { recursive: true, force: true }));
    const state =
      stuck.length > 0 ? `Restore ${stuck.join(', ')}, which could not be put back.` : 'Nothing was written.';
    throw new PlainError(
      `${state} ${current} could not be changed: ${messageOf(error)}\n` +
        'Check that the disk has room and that you may write there, and run this command again.',
    );
  }
  for (const draft of temporary.filter((one) => one.endsWith('.lanes-draft'))) rmSync(draft, { force: true });
  for (const [name] of [...changes].filter(([, content]) => content === undefined)) {
    for (const parent of parentsOf(name).map((one) => path.join(folder, one))) {
      if (existsSync(parent) && readdirSync(parent).length === 0)
        tryTo('removing an empty folder', () => rmdirSync(parent));
    }
  }
}

/** Adds each draft and new folder to `temporary`. */
function prepare(given: string, content: Content | undefined, temporary: string[]): Omit<Step, 'name'> {
  const stats = statSync(given, { throwIfNoEntry: false });
  // A link stays, and the file that it leads to changes.
  const file = stats && content !== undefined ? realpathSync(given) : given;
  const draft = draftOf(file);
  temporary.push(mkdirSync(path.dirname(file), { recursive: true }) ?? draft, draft);
  if (content === undefined) {
    return { commit: () => renameSync(file, draft), undo: () => existsSync(file) || renameSync(draft, file) };
  }
  writeFileSync(draft, content, { mode: stats?.mode });
  if (!stats) return { commit: () => renameSync(draft, file), undo: () => existsSync(draft) || rmSync(file) };

  const before = readFileSync(file);
  const undo = () => before.equals(readFileSync(file)) || overwrite(file, before);
  // Another file in its place would part it from its hard links, or have another owner.
  const canReplace =
    stats.nlink === 1 && tryTo("setting a draft's owner", () => chownSync(draft, stats.uid, stats.gid));
  chmodSync(draft, stats.mode);
  return { commit: () => (canReplace ? renameSync(draft, file) : overwrite(file, content)), undo };
}

/** It cuts the file last, so the old content needs no new room if it has to be put back. */
function overwrite(file: string, content: Content): void {
  writeFileSync(file, content, { flag: 'r+' });
  truncateSync(file, Buffer.byteLength(content));
}

export function tryTo(doing: string, action: () => unknown): boolean {
  try {
    action();
    return true;
  } catch (error) {
    passOver(doing, error);
    return false;
  }
}
