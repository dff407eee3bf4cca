import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { PlainError } from '../errors/messages';

export const NO_CONFIG =
  'There is no playwright.config in this folder. Run the command in the folder that has it, or pass --config FILE.';

/** In Playwright's order. */
const NAMES = ['ts', 'js', 'mts', 'mjs', 'cts', 'cjs'].map((extension) => `playwright.config.${extension}`);

export function findConfig(folder: string): string | undefined {
  return NAMES.find((name) => existsSync(path.join(folder, name)));
}

/** The absolute path of the config that `--config` names. As in Playwright, that may be its folder. */
export function configFileOf(given = '.'): string {
  if (!existsSync(given)) throw new PlainError(`There is no config at ${given}. Check the path after --config.`);
  if (statSync(given).isFile()) return path.resolve(given);
  const name = findConfig(given);
  if (!name) throw new PlainError(NO_CONFIG);
  return path.resolve(given, name);
}
