import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { passOver } from '../errors/debug-log';
import { PlainError } from '../errors/messages';
import { environmentFor, type Job } from './job';
import { checkPlaywrightVersion } from './version';

type Options = {
  job?: Job;
  /** Added to this process's environment. A variable that is undefined is removed. */
  env?: NodeJS.ProcessEnv;
  /** Prints to this process's terminal instead of collecting the output. */
  visible?: boolean;
  timeout?: number;
  /** With this, the terminal's Ctrl-C does not reach Playwright. Aborting it does the same. */
  interrupt?: AbortSignal;
  /** The config's, if that may not be the current one. */
  folder?: string;
};

const PACKAGES = ['@playwright/test', 'playwright'];

/** The one that specs in this folder import. Failing that, the engine may be run by `npx`, with one of its own. */
function findCli(folder: string): string {
  const places = [path.resolve(folder, 'package.json'), path.resolve('package.json'), import.meta.url];
  for (const load of places.map((place) => createRequire(place))) {
    const installedIn = (modules: string) => PACKAGES.filter((name) => existsSync(path.join(modules, name)));
    // The nearest comes first. Yarn's PnP has no folders to look in.
    for (const name of [...(load.resolve.paths('playwright') ?? []).flatMap(installedIn), ...PACKAGES]) {
      let manifest;
      try {
        manifest = load.resolve(`${name}/package.json`);
      } catch (error) {
        passOver(`looking for ${name}`, error);
        continue;
      }
      checkPlaywrightVersion(load, name);
      return path.join(path.dirname(manifest), 'cli.js');
    }
  }
  throw new PlainError('Playwright is not installed. Run "npm install --save-dev @playwright/test".');
}

/** Runs the project's `playwright` command. */
export async function runPlaywright(args: string[], options: Options = {}) {
  const { job, env, visible, timeout, interrupt, folder = '.' } = options;
  const cli = findCli(folder);
  // Such as --import, which Playwright passes on to its workers too. A debugger's port cannot be shared.
  const nodeOptions = process.execArgv.filter((option) => !option.startsWith('--inspect'));
  const child = spawn(process.execPath, [...nodeOptions, cli, ...args], {
    env: { ...process.env, ...env, ...environmentFor(job) },
    stdio: visible ? 'inherit' : ['ignore', 'pipe', 'pipe'],
    timeout,
    // On Windows, a hidden console keeps Ctrl-C away. The children of a detached process would each open a window.
    detached: interrupt !== undefined && process.platform !== 'win32',
    windowsHide: interrupt !== undefined,
  });
  const onAbort = () => child.kill('SIGINT');
  interrupt?.addEventListener('abort', onAbort);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text: string) => (output += text));
  }
  await once(child, 'close');
  interrupt?.removeEventListener('abort', onAbort);
  return { succeeded: child.exitCode === 0, output: output.trim() };
}

/** For the configs and reports that such a command needs. The folder is removed afterwards. */
export async function inTemporaryFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(path.join(tmpdir(), 'lanes-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  }
}
