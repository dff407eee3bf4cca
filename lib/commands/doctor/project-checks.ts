// What a suite that has just been converted tends to have left over, or left out.
import { spawnSync } from 'node:child_process';
import { type Dirent, existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { FullProject } from '@playwright/test';
import type { App } from '../../adapter/app';
import { ADAPTER_FILE } from '../../adapter/file';
import { whyUnreachable } from '../../clients/reachable';
import { noAddressError, readBase, type Sites } from '../../clients/site';
import { firstOf, publicUrl } from '../../errors/messages';
import { isSetUp } from '../../servers/project-order';
import { baseUrlOf } from '../../settings/run-environment';
import type { Settings } from '../../settings/settings';
import { readIfThere } from '../../state/files';
import { listFiles } from '../list-files';
import { type Checklist, Skipped, Warning } from './checklist';

const MOST_NAMES = 5;
const SPEC_FILE = /\.(spec|test)\.[cm]?[jt]sx?$/;
const PLAIN_IMPORT = /^(import (?!type)|const \{)[^;'"]*\btest\b(?! as|:)[^;'"]*['"]@playwright\/test/m;

/** Throws unless tests have an address, and it answers. Returns what there is to say about it. */
export async function checkAddress(sites: Sites, projects: FullProject[], { baseUrl }: Settings): Promise<string> {
  // The doctor's own hooks would fall back on BASE_URL, but tests do not.
  if (!projects.some(baseUrlOf)) throw noAddressError(projects.find(({ use }) => use.baseURL)?.use.baseURL);
  const { address, own } = sites.of();
  const isOther = baseUrl !== undefined && publicUrl(baseUrl) !== address;
  const cause = await whyUnreachable(own.options);
  const setting = baseUrl && !isOther ? 'BASE_URL' : "the config's baseURL";
  if (cause) throw new Error(`Cannot reach ${address}: ${cause}\nStart the application, or fix ${setting}.`);
  return isOther ? `${address}\nTests use this baseURL from the config, and not BASE_URL.` : address;
}

export async function checkStorageState(list: Checklist, { use, dependencies }: FullProject): Promise<void> {
  const { storageState } = use;
  if (typeof storageState !== 'string') return;
  await list.check('the storageState can be read', () => {
    if (dependencies.length > 0 && !existsSync(storageState)) {
      throw new Skipped('A setup project may write it. If it is for a sign-in, remove both: signIn does that now.');
    }
    readBase(storageState);
  });
}

/** A set-up project may create the accounts, or the admin that createUser needs. */
export function setUpDoubtOf(project: FullProject, projects: FullProject[]): string | undefined {
  // serverPerWorker adds projects that have no tests.
  const setUps = projects.filter(({ name, testMatch }) => isSetUp(name, projects) && [testMatch].flat().length > 0);
  const names = setUps.map(({ name }) => `"${name}"`);
  if (project.dependencies.length === 0) return undefined;
  return (
    `The doctor does not run set-up projects, and the config has ${names.join(' and ')}. If the account is made there, ` +
    'that is the cause. Run the set-up project first against an application that stays up, or make the account in a global set-up.'
  );
}

/** No failure, since a suite may be converted one spec at a time. */
export async function checkImports(list: Checklist, projects: FullProject[]): Promise<void> {
  await list.check('specs import test from the fixtures', () => {
    const specs = [...new Set(projects.flatMap(({ testDir }) => specsIn(testDir)))];
    if (specs.length === 0) throw new Skipped('No file in testDir is named like a spec.');
    const plain = specs
      .filter((file) => PLAIN_IMPORT.test(readFileSync(file, 'utf8')))
      .map((file) => path.relative('.', file));
    if (plain.length === 0) return;
    const names = firstOf(plain, MOST_NAMES).join('\n  ');
    throw new Skipped(
      `These import it from @playwright/test, so they get no user and ignore the role option:\n  ${names}`,
    );
  });
}

export async function checkFixtures(list: Checklist): Promise<void> {
  const read = (name: string) => readIfThere(path.join(path.dirname(ADAPTER_FILE), name)) ?? '';
  const importsPlainTest = /^import (?!type)[^;'"]*\btest\b[^;'"]*['"]@playwright\/test/m;
  const [pages, index] = [read('pages.ts'), read('index.ts')];
  const isMerged = /\bmergeTests\(/.test((pages + index).replace(/^\s*(\/\/|\/?\*).*/gm, ''));
  if (!importsPlainTest.test(pages) || isMerged || /^import .*['"]\.\/session/m.test(pages)) return;
  await list.fail(
    'the fixtures are built on ours',
    "fixtures/pages.ts extends Playwright's test, so its tests get no user and start signed out.\n" +
      "Replace its import with: import { test as base } from './session';",
  );
}

export async function checkProjectRoles(list: Checklist, projects: FullProject[], { roles }: App): Promise<void> {
  await list.check("the projects' roles are the adapter's", () => {
    const problems = projects.flatMap(({ name, use }) => {
      const { role, otherRoles } = use as { role?: unknown; otherRoles?: unknown };
      const named = [role, otherRoles].flat().map((one) => (one instanceof Object && 'role' in one ? one.role : one));
      const unknown = named.filter((one) => typeof one === 'string' && !roles.includes(one));
      return unknown.map((one) => `${name ? `The project "${name}"` : 'The config'} names the role "${String(one)}".`);
    });
    if (problems.length === 0) return;
    throw new Error(`${problems.join('\n')}\nUse one of ${roles.join(', ')}, or add it to roles in ${ADAPTER_FILE}.`);
  });
}

export async function checkGit(list: Checklist, projectFolder: string, { accountsFile }: Settings): Promise<void> {
  await list.check('Git tracks neither .env nor the pool file', () => {
    const isTracked = (file: string) => {
      const args = ['--literal-pathspecs', 'ls-files', '--error-unmatch', '--', path.basename(file)];
      return spawnSync('git', args, { cwd: path.dirname(file) }).status === 0;
    };
    const files = [path.join(projectFolder, '.env'), accountsFile ?? []].flat().filter(isTracked);
    if (files.length === 0) return;
    const names = files.map((file) => path.relative('.', file));
    throw new Warning(
      `Git tracks ${names.join(' and ')}, so whoever can read the repository can read the passwords there.\n` +
        'Run "git rm --cached FILE" and add FILE to .gitignore. If it was pushed, change the passwords.',
    );
  });
}

function specsIn(folder: string): string[] {
  const skips = (entry: Dirent) => entry.isDirectory() && /^(\.|node_modules$)/.test(entry.name);
  return listFiles(folder, '.', skips).flatMap((name) => (SPEC_FILE.test(name) ? path.join(folder, name) : []));
}
