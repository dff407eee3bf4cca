// `--only-changed` and watch mode follow what Playwright's loader has resolved while it loaded a spec.
import { Module } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { callerOf } from '../playwright/caller';

type Compiling = { _compile(code: string, file: string): void; exports: (url: string) => Promise<unknown> };

/** Node resolves the table, and then refuses to load it as that type. */
const IMPORTER = "module.exports = (url) => import(url, { with: { type: 'table' } });";

/**
 * Makes the table a dependency of the file that has called `reader`. Playwright loads a module that several specs
 * share only once, so the import has to come from that file and not from this one.
 */
export async function noteDependency(table: string, reader: (...args: never[]) => unknown): Promise<void> {
  // Playwright would run a file with such a name as code.
  const mayBeCode = /^(\.[cm]?[jt]sx?)?$/.test(path.extname(table));
  const file = process.env.TEST_WORKER_INDEX || mayBeCode ? undefined : callerOf(reader)?.file;
  if (!file) return;
  const caller = file.startsWith('file:') ? fileURLToPath(file) : file;
  const importer = new Module(caller) as unknown as Compiling;
  importer._compile(IMPORTER, caller);
  await importer.exports(pathToFileURL(table).href).catch(() => {});
}
