// The scan command: finds the tests that cannot run side by side or in another order.
import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { PlainError } from '../../errors/messages';
import { inTemporaryFolder } from '../../playwright/cli';
import { configFileOf } from '../../playwright/find-config';
import { parseArguments } from '../arguments';
import { COMMON_OPTIONS, readCommonOptions } from './options';
import { poolChoice } from './pool-choice';
import { Runner } from './runs/runner';
import { Scan } from './scan';

const USAGE = `Usage: npx --no-install playwright-lanes scan [FILTER...] [--reset COMMAND] [--fix] [--json FILE] [--workers N] [--project NAME]
                       [--config FILE] [--fully-parallel] [--thorough]`;

export type ScanOptions = ReturnType<typeof readOptions>;

export async function scan(args: string[]): Promise<void> {
  const options = readOptions(args);
  const config = configFileOf(options.config);
  process.exitCode = await inTemporaryFolder(async (folder) => {
    const pool = poolChoice(folder);
    const args = ['--forbid-only', ...options.modes, ...options.files];
    const runner = new Runner(folder, { ...options, config, args });
    try {
      return await new Scan(runner, options, () => pool.usernames().length).run();
    } finally {
      await runner.close();
    }
  });
}

function readOptions(args: string[]) {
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
