import { existsSync, readdirSync, statSync } from 'node:fs';

export const NO_CONFIG =
  'There is no playwright.config in this folder. Run the command in the folder that has it, or pass --config FILE.';

export function findConfig(folder: string): string | undefined {
  if (!existsSync(folder) || !statSync(folder).isDirectory()) return undefined;
  return readdirSync(folder).find((name) => /^playwright\.config\.[cm]?[jt]s$/.test(name));
}
