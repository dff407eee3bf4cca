// The options of `scan`, and those that `culprit` has too.
import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { PlainError } from '../../errors/messages';
import { parseArguments } from '../arguments';

export const COMMON_USAGE = `  --reset COMMAND   restores the application's data before each run
  --project NAME    selects a project, as in Playwright
  --config FILE     names the config, if it is not in this folder`;

const USAGE = `Usage: npx --no-install playwright-lanes scan [FILTER...] [OPTIONS]
  FILTER            selects files, as in Playwright
  --fix             writes the locks, and then runs the suite in parallel
  --json FILE       also writes the findings as JSON
  --workers N       is the number of workers to plan for, 4 by default
  --fully-parallel  also separates the tests of one file, as fullyParallel: true would
  --thorough        holds tests after every write and every rare read, and goes on if the tests reset the data
${COMMON_USAGE}`;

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

export type ScanOptions = ReturnType<typeof readScanOptions>;

export function readScanOptions(args: string[]) {
  const flag = { type: 'boolean', default: false } as const;
  const own = { json: { type: 'string' }, fix: flag, thorough: flag, 'fully-parallel': flag } as const;
  const { values, positionals: files } = parseArguments(USAGE, {
    args,
    options: { ...COMMON_OPTIONS, ...own },
    allowPositionals: true,
  });
  const json = values.json === undefined ? undefined : path.resolve(values.json);
  if (json && (!existsSync(path.dirname(json)) || statSync(json, { throwIfNoEntry: false })?.isDirectory())) {
    throw new PlainError(`--json cannot write ${json}. Pass a file in a folder that exists.`);
  }
  const modes = values['fully-parallel'] ? ['--fully-parallel'] : [];
  return { ...readCommonOptions(values), json, modes, files, fix: values.fix, isThorough: values.thorough };
}
