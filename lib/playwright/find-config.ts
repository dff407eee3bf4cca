import { existsSync } from 'node:fs';
import path from 'node:path';

export const NO_CONFIG =
  'There is no playwright.config in this folder. Run the command in the folder that has it, or pass --config FILE.';

/** In Playwright's order. */
const NAMES = ['ts', 'js', 'mts', 'mjs', 'cts', 'cjs'].map((extension) => `playwright.config.${extension}`);

export function findConfig(folder: string): string | undefined {
  return NAMES.find((name) => existsSync(path.join(folder, name)));
}
