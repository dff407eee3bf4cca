// The template's files, read from this package.
import path from 'node:path';
import { readText } from '../editing/project-files';
import { listFiles } from '../list-files';
import { readManifest } from './manifest';

/** The command runs from dist/. */
export const PACKAGE_FOLDER = path.join(import.meta.dirname, '..');
export const ownManifest = readManifest(PACKAGE_FOLDER);

export const ENGINE_SCRIPTS = {
  setup: 'playwright-lanes setup',
  test: 'playwright-lanes setup && playwright test',
  doctor: 'playwright-lanes doctor',
  open: 'playwright-lanes open',
  accounts: 'playwright-lanes accounts',
  timings: 'playwright-lanes timings',
  scan: 'playwright-lanes scan',
  culprit: 'playwright-lanes culprit',
};

export function templateText(name: string): string {
  return readText(PACKAGE_FOLDER, name);
}

/** The files at or below these names, in the folder `from` of the package. */
export function templateFiles(names: string[], from = '.'): Map<string, string> {
  const folder = path.join(PACKAGE_FOLDER, from);
  return new Map(names.flatMap((name) => listFiles(folder, name)).map((name) => [name, readText(folder, name)]));
}

/** The files of fixtures/ that connect the adapter and the page objects to the engine. */
export function connectingFixtures(): Map<string, string> {
  return templateFiles(['fixtures/global-setup.ts', 'fixtures/index.ts', 'fixtures/session.ts']);
}

export function blankFiles(names: string[]): Map<string, string> {
  return templateFiles(names, 'lib/commands/scaffold/blank');
}
