// The one way in which a command writes to a project.
import { isUtf8 } from 'node:buffer';
import { accessSync, constants, existsSync, lstatSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { PlainError } from '../../errors/messages';
import { applyAllOrNone, type Changes, type Content, tryTo } from './all-or-none';
import { formatted } from './formatters';
import { isInGit } from './git';
import { forgetRead, isAsFirstRead, readBytes, readText } from './project-files';

/** `format` names the files that the project's formatters may then tidy. */
type Plan = { write: [name: string, content: Content][]; remove?: string[]; format?: string[] };

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Makes every change or none. Returns the formatters that could not be run. */
export async function changeProject(folder: string, { write, remove = [], format = [] }: Plan) {
  const changes = new Map<string, Content | undefined>([...write, ...remove.map((name) => [name, undefined] as const)]);
  const originals = new Map(
    format.flatMap((name) => (readBytes(folder, name) ? [[name, readText(folder, name)]] : [])),
  );
  // Stopping from here on would leave half a change, or a whole one without the steps that follow it.
  const carryOn = () => console.error('Finishing the change first.');
  for (const signal of SIGNALS) process.on(signal, carryOn);
  try {
    check(folder, changes);
    keepCopy(folder, [...changes.keys()]);
    // Asking Git about many files takes seconds.
    check(folder, changes);
    applyAllOrNone(folder, changes);
    for (const name of changes.keys()) forgetRead(folder, name);

    const { texts, failed } = await formatted(folder, format, originals);
    const isTidied = tryTo('saving the formatted files', () => {
      check(folder, texts);
      applyAllOrNone(folder, texts);
    });
    return isTidied ? failed : ['The formatter'];
  } finally {
    for (const signal of SIGNALS) process.off(signal, carryOn);
  }
}

function check(folder: string, changes: Changes): void {
  const byFile = new Map<string, string>();
  const problems = [...changes].flatMap(([name, content]) => {
    const file = path.resolve(folder, name);
    const stats = existsSync(file) ? statSync(file, { bigint: true }) : undefined;
    const twin = stats && byFile.get(`${stats.dev}:${stats.ino}`);
    if (stats?.ino) byFile.set(`${stats.dev}:${stats.ino}`, name);
    const problem = twin ? `is the same file as ${twin}. Make it a copy.` : problemWith(folder, name, content);
    return problem ? `  ${name} ${problem}` : [];
  });
  if (problems.length === 0) return;
  throw new PlainError(`Nothing was written.\n${problems.join('\n')}\nThen run this command again.`);
}

function problemWith(folder: string, name: string, content: Content | undefined): string | undefined {
  const file = path.resolve(folder, name);
  if (!isAsFirstRead(folder, name)) return 'changed while this command was running. Finish your edit.';
  const bytes = readBytes(folder, name);
  if (!bytes) return lstatSync(file, { throwIfNoEntry: false }) && 'is in the way. Move or rename it.';
  // The system would let root write to any file, and anyone replace a file in a folder of their own.
  const isWritable =
    (statSync(file).mode & 0o222) !== 0 && tryTo('testing a file for writing', () => accessSync(file, constants.W_OK));
  if (!isWritable) return 'is read-only. Make it writable.';
  return typeof content === 'string' && !isUtf8(bytes) ? 'is not UTF-8. Save it as UTF-8.' : undefined;
}

/** Copies the files whose content Git could not bring back. */
function keepCopy(folder: string, names: string[]): void {
  const unsaved: Changes = new Map();
  for (const name of names) {
    const bytes = readBytes(folder, name);
    if (bytes && !isInGit(path.resolve(folder, name), bytes)) unsaved.set(name.replace(/\.\.(?=\/)|:/g, '_'), bytes);
  }
  if (unsaved.size === 0) return;
  const copy = mkdtempSync(path.join(tmpdir(), 'before-lanes-'));
  try {
    applyAllOrNone(copy, unsaved);
  } catch (error) {
    rmSync(copy, { recursive: true, force: true });
    throw error;
  }
  console.log(
    `Git does not have ${unsaved.size === 1 ? 'a file' : 'some files'} that this changes. The old contents have been copied to ${copy}\n`,
  );
}
