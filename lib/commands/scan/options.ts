// The options that `scan` and `culprit` have in common.
import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { PlainError } from '../../errors/messages';
import { findConfig, NO_CONFIG } from '../../playwright/find-config';

const text = { type: 'string' } as const;
export const COMMON_OPTIONS = {
  config: text,
  project: { ...text, multiple: true },
  reset: text,
  workers: text,
} as const;

type Values = { config?: string; project?: string[]; reset?: string; workers?: string };

export function readCommonOptions({ config, project = [], reset, workers = '4' }: Values) {
  if (!/^\d+$/.test(workers) || Number(workers) < 2) throw new Error('--workers takes a number of 2 or more.');
  if (reset?.trim() === '') throw new Error('--reset takes the command that restores the application’s data.');
  return { config, reset, workers: Number(workers), filters: project.map((name) => `--project=${name}`) };
}

export function configFileOf(given = '.'): string {
  if (!existsSync(given)) throw new PlainError(`There is no config at ${given}. Check the path after --config.`);
  if (statSync(given).isFile()) return path.resolve(given);
  const name = findConfig(given);
  if (!name) throw new PlainError(NO_CONFIG);
  return path.resolve(given, name);
}
