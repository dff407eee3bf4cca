// `--only-changed` and watch mode follow what Playwright's loader has resolved while it loaded a spec.
import { existsSync, realpathSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { passingOver, passOver } from '../errors/debug-log';
import { warn } from '../errors/messages';
import { callerOf } from '../playwright/caller';
import { playwrightChanged } from '../playwright/changed';

type Compiling = { _compile(code: string, file: string): void; exports: (url: string) => Promise<unknown> };
/** The part of Playwright's loader that `--only-changed` asks. */
type Loader = { currentFileDepsCollector(): unknown; affectedTestFiles(changed: string[]): string[] };

/** Node resolves the table, and then refuses to load it as that type. */
const IMPORTER = "module.exports = (url) => import(url, { with: { type: 'table' } });";

/** The tables that a spec has read while it loaded, under `--only-changed`. */
const tablesOfSpecs = new Set<string>();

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
  await importer.exports(pathToFileURL(table).href).catch(passingOver('importing a table, which is meant to fail'));
  if (process.argv.some((word) => /^--only-changed(=|$)/.test(word))) expectToBeNoted(table);
}

/** The loader may run in a thread of its own, which hands over its notes only when all specs have loaded. */
function expectToBeNoted(table: string): void {
  if (!existsSync(table) || askLoader((loader) => !loader.currentFileDepsCollector())) return;
  const file = realpathSync(table);
  // Playwright follows no file in there.
  if (file.split(path.sep).includes('node_modules')) return;
  if (tablesOfSpecs.size === 0) process.once('exit', warnOfUnnotedTables);
  tablesOfSpecs.add(file);
}

function warnOfUnnotedTables(): void {
  const unnoted = [...tablesOfSpecs].filter((file) => !askLoader((loader) => loader.affectedTestFiles([file]).length));
  const names = unnoted.map((file) => path.relative('.', file)).join(', ');
  if (names) warn(playwrightChanged(`--only-changed may have left out the tests that read ${names}`));
}

/** Undefined if the loader cannot be asked in this way. No public API tells what it has noted. */
function askLoader<Answer>(question: (loader: Loader) => Answer): Answer | undefined {
  try {
    const load = createRequire(createRequire(import.meta.url).resolve('@playwright/test'));
    return question((load('playwright/lib/common') as { cc: Loader }).cc);
  } catch (error) {
    return passOver("asking Playwright's loader", error);
  }
}
