// The steps that creating, adopting and upgrading have in common.
import path from 'node:path';
import { detect } from 'package-manager-detector/detect';
import { passOver } from '../../errors/debug-log';
import { isTooOld, OLDEST_PLAYWRIGHT } from '../../playwright/version';
import { isIgnored } from '../editing/git';
import { readText, requireFrom } from '../editing/project-files';
import { shellWord } from '../shell-word';
import { ALLOW_GIT, isGitUrl, vendoredFile } from './engine-package';
import { besideConfig, configOption } from './locate-config';
import { dependencyOf, type Manifest } from './manifest';

/** Plain `npx` and `bunx` would fetch a stranger's package of our name if the install had failed. */
const COMMANDS = {
  npm: { install: 'npm install', add: 'npm install -D', exec: 'npx --no-install' },
  pnpm: { install: 'pnpm install', add: 'pnpm add -D', exec: 'pnpm exec' },
  yarn: { install: 'yarn install', add: 'yarn add -D', exec: 'yarn' },
  bun: { install: 'bun install', add: 'bun add -D', exec: 'bun run' },
};

/** Settings, and the paths in them, start at the config's folder. */
export function usersStep(configName = ''): string {
  const [pool, settings] = ['accounts.csv', '.env'].map((name) => besideConfig(configName, name));
  return (
    `Give the tests users: list existing accounts in ${pool}, and set ACCOUNTS_FILE=accounts.csv in ${settings}.\n` +
    'Or write createUser and deleteUser beside signIn.'
  );
}

export type PackageManager = (typeof COMMANDS)['npm'];

/** By the project's `packageManager` field or lock file, or those of the workspace that it is in. */
export async function packageManagerOf(folder: string): Promise<PackageManager> {
  const name = (await detect({ cwd: folder }))?.name;
  return name === 'pnpm' || name === 'yarn' || name === 'bun' ? COMMANDS[name] : COMMANDS.npm;
}

/** `spec` is how package.json names the engine. */
export function installSteps(folder: string, manifest: Manifest, manager: PackageManager, spec: string): string[] {
  const refusesGit = manager === COMMANDS.npm && isGitUrl(spec) && !/^allow-git\b/m.test(readText(folder, '.npmrc'));
  const permission = refusesGit
    ? [`npm 12 installs from git only if it is allowed to. Add to .npmrc:\n  ${ALLOW_GIT}`]
    : [];
  return [...permission, installStep(folder, manifest, manager), ...tarballSteps(folder, spec)];
}

function installStep(folder: string, manifest: Manifest, manager: PackageManager): string {
  const version = playwrightVersion(folder, manifest);
  if (version && !isTooOld(version)) return `Install playwright-lanes:\n${commands(folder, manager.install)}`;
  const command = commands(folder, `${manager.add} @playwright/test@latest`);
  return `Install playwright-lanes. It needs Playwright ${OLDEST_PLAYWRIGHT} or later, so install that too:\n${command}`;
}

/** Without the tarball, no other checkout can install. A .gitignore often lists `vendor` or `*.tgz`. */
function tarballSteps(folder: string, spec: string): string[] {
  const file = vendoredFile(spec);
  return file && isIgnored(folder, file)
    ? [`Git ignores the package file, but other checkouts need it. Add it:\n  git add -f ${file}`]
    : [];
}

export function formatSteps(tools: string[]): string[] {
  return tools.map((tool) => `${tool} could not be run. Once it is installed, let it fix the new and changed files.`);
}

export function ignoreSteps(folder: string, configName: string): string[] {
  const secret = ['.env', 'accounts.csv'].map((name) => besideConfig(configName, name));
  const names = secret.filter((name) => isIgnored(folder, name) === false);
  return names.length > 0 ? [`Add to .gitignore, so that no password is committed:\n  ${names.join('\n  ')}`] : [];
}

/** Makes a line that runs a command of an installed package with the project's config. */
export function commandsFor(manager: PackageManager, folder: string, configName: string) {
  return (command: string) => `\n  ${manager.exec} ${command}${configOption(folder, configName)}`;
}

/** Lines to paste, starting with the way to the folder. */
export function commands(folder: string, ...lines: string[]): string {
  const relative = path.relative('.', folder);
  const cd = relative ? [`cd ${shellWord(relative.replace(/^-/, './-'))}`] : [];
  return [...cd, ...lines].map((line) => `  ${line}`).join('\n');
}

/** The installed one, or else the lowest that package.json allows. */
function playwrightVersion(folder: string, manifest: Manifest): string | undefined {
  try {
    return (requireFrom(folder, '@playwright/test/package.json') as Manifest).version;
  } catch (error) {
    passOver('reading the version of the installed Playwright', error);
    const range = dependencyOf(manifest, '@playwright/test');
    // A range such as "latest" or "catalog:" names no version. The run itself checks again.
    return range && (/\d+\.\d+/.exec(range)?.[0] ?? OLDEST_PLAYWRIGHT);
  }
}
