// Reading a project's folder. Names are relative to it, with forward slashes.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { listFiles } from '../list-files';

/** A digest of each file as the command first saw it, which is what its plan rests on. */
const firstSeen = new Map<string, string>();

const digestOf = (bytes: Uint8Array | undefined) => (bytes ? createHash('sha256').update(bytes).digest('hex') : '');

/** Undefined if there is no such file. */
export function readBytes(folder: string, name: string): Buffer | undefined {
  const file = path.resolve(folder, name);
  const bytes = isFile(file) ? readFileSync(file) : undefined;
  if (!firstSeen.has(file)) firstSeen.set(file, digestOf(bytes));
  return bytes;
}

/** The text of a file, or '' if there is none. */
export function readText(folder: string, name: string): string {
  return readBytes(folder, name)?.toString() ?? '';
}

/** A file that the command has never read is expected not to exist. */
export function isAsFirstRead(folder: string, name: string): boolean {
  const expected = firstSeen.get(path.resolve(folder, name)) ?? '';
  return digestOf(readBytes(folder, name)) === expected;
}

/** For a file that the command itself has changed. */
export function forgetRead(folder: string, name: string): void {
  firstSeen.delete(path.resolve(folder, name));
}

/** What people have written, without what is installed or generated. By default, the code and the scripts. */
export function listSources(folder: string, kinds = /\.([cm]?[jt]sx?|ya?ml|sh)$/): string[] {
  const generated =
    /^(\.(?!github$|circleci$|gitlab-ci).*|node_modules|dist|coverage|test-results|\w+-report|pnpm-lock.*)$/;
  return listFiles(folder, '.', ({ name }) => generated.test(name)).filter((name) => kinds.test(name));
}

/** What is in the way: one of the files, or a file where a folder must go. */
export function clashesIn(folder: string, names: string[]): string[] {
  const parents = new Set(names.flatMap(parentsOf));
  return [
    ...[...parents].filter((name) => isFile(path.join(folder, name))),
    ...names.filter((name) => existsSync(path.join(folder, name))),
  ];
}

export function refuseClashes(folder: string, names: string[]): void {
  const clashes = clashesIn(folder, names).join(', ');
  if (clashes) throw new Error(`Nothing was written. Move or rename these files first: ${clashes}.`);
}

/** Loads one of the project's own packages. Throws if it is not installed. */
export function requireFrom(folder: string, name: string): unknown {
  return createRequire(path.join(folder, 'package.json'))(name);
}

/** How a file is named within a folder. */
export function nameIn(folder: string, file: string): string {
  return path.relative(folder, file).replaceAll('\\', '/');
}

/** The nearest first. */
export function parentsOf(name: string): string[] {
  return [...name.matchAll(/\//g)].map(({ index }) => name.slice(0, index)).reverse();
}

function isFile(file: string): boolean {
  return existsSync(file) && statSync(file).isFile();
}
