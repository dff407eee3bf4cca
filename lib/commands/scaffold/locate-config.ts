// Which config the scaffolder is to work on. It is told, and only suggests what it can see.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { configFileOf, findConfig } from '../../playwright/find-config';
import { listSources, nameIn } from '../editing/project-files';
import { shellWord } from '../shell-word';

/** The config's name within the folder. `given` is relative to the current folder, or else to that one. */
export function locateConfig(folder: string, given: string | undefined): string | undefined {
  if (given === undefined) return findConfig(folder);
  const isInside = (file: string) =>
    !/^\.\.(\/|$)/.test(nameIn(folder, file)) && !path.isAbsolute(nameIn(folder, file));
  const candidates = [path.resolve(given), path.resolve(folder, given)].filter(isInside);
  if (candidates.length === 0)
    throw new Error(`${given} is not inside ${folder}. Give the folder of its package.json as DIR.`);
  return nameIn(folder, configFileOf(candidates.find(existsSync) ?? candidates[0]));
}

/** The package goes into a package.json, so DIR must have one. */
export function checkHasManifest(folder: string, configName: string): void {
  if (existsSync(path.join(folder, 'package.json'))) return;
  for (let root = path.dirname(folder); root !== path.dirname(root); root = path.dirname(root)) {
    if (!existsSync(path.join(root, 'package.json'))) continue;
    const words = `${fromHere(root)} --config ${fromHere(path.join(folder, configName))}`;
    throw new Error(
      `${folder} has no package.json. To use the one in ${root}, put this in place of the folder:\n  ${words}`,
    );
  }
}

/** The options that name each config below the folder. */
export function configChoices(folder: string): string[] {
  const names = listSources(folder, /(^|\/)playwright[\w.-]*\.config\.([\w-]+\.)?[cm]?[jt]s$/);
  return names.map((name) => `--config ${fromHere(path.join(folder, name))}`);
}

/** What a command in the project's folder needs in order to find the config. */
export function configOption(folder: string, configName: string): string {
  return findConfig(folder) === configName ? '' : ` --config ${shellWord(configName)}`;
}

/** The name of a file that belongs in the config's folder. */
export function besideConfig(configName: string, name: string): string {
  return path.posix.join(path.posix.dirname(configName), name);
}

/** How the config names a file of the project. */
export function fromConfig(configName: string, name: string): string {
  return path.posix.relative(path.posix.dirname(configName), name).replace(/^(?!\.\.\/)/, './');
}

const fromHere = (file: string) => shellWord(nameIn('.', file) || '.');
