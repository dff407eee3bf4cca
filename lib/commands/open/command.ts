// Runs one test of the engine's own with the project's config and fixtures, so the account is taken and returned as any test's is.
import path from 'node:path';
import { ADAPTER_FILE } from '../../adapter/file';
import { inTemporaryFolder, runPlaywright } from '../../playwright/cli';
import { writeDerivedConfig } from '../../playwright/derived-config';
import { configFileOf } from '../../playwright/find-config';
import type { Job } from '../../playwright/job';
import { rmSync } from '../../state/retrying-fs';
import { parseArguments } from '../arguments';
import { builtFile } from '../built-file';

const USAGE =
  'Usage: npx --no-install playwright-lanes open [--role ROLE] [--project NAME] [--config FILE] [--fixtures FILE] [PATH]';
const OPTIONS = {
  role: { type: 'string' },
  project: { type: 'string' },
  config: { type: 'string' },
  fixtures: { type: 'string', default: ADAPTER_FILE.replace('/app.', '/index.') },
} as const;

export type OpenJob = Job & { name: 'open'; fixtures: string; project?: string; role?: string; path: string };

export async function open(args: string[]): Promise<void> {
  const { values, positionals } = parseArguments(USAGE, { args, options: OPTIONS, allowPositionals: true });
  if (positionals.length > 1) throw new Error(`Give one path. Under "npm run", put -- before any option.\n${USAGE}`);
  const originalConfig = configFileOf(values.config);
  if (process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY) {
    throw new Error('There is no display for a browser window. Run this on a desktop, or set DISPLAY.');
  }
  const { project, role } = values;
  const fixtures = path.resolve(values.fixtures);
  const job: OpenJob = { name: 'open', originalConfig, fixtures, project, role, path: positionals.at(0) ?? '' };

  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stop.abort());
  // On Windows the console's Ctrl-C has to reach Playwright itself, since a signal from here would kill it.
  const interrupt = process.platform === 'win32' ? undefined : stop.signal;
  const config = writeDerivedConfig(path.dirname(originalConfig), 'open-config.cjs');
  const { succeeded } = await inTemporaryFolder((folder) => {
    const own = [`--config=${config}`, `--output=${folder}`, `--reporter=${builtFile('open-reporter.cjs')}`];
    return runPlaywright(['test', ...own, '--headed'], { job, visible: true, interrupt });
  }).finally(() => rmSync(config, { force: true }));
  if (!succeeded && !stop.signal.aborted) process.exitCode = 1;
}
