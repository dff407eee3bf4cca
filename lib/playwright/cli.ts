import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';

type Options = {
  /** Added to this process's environment. */
  env?: Record<string, string>;
  /** Prints to this process's terminal instead of collecting the output. */
  visible?: boolean;
  timeout?: number;
  /** With this, the terminal's Ctrl-C does not reach Playwright. Aborting it does the same. */
  interrupt?: AbortSignal;
};

/** Resolves from the project, if that has Playwright: the engine may be run by `npx`, with a Playwright of its own. */
export function projectRequire(): NodeJS.Require {
  const fromProject = createRequire(path.resolve('package.json'));
  try {
    fromProject.resolve('@playwright/test');
    return fromProject;
  } catch {
    return createRequire(import.meta.url);
  }
}

/** Runs the project's `playwright` command. */
export async function runPlaywright(args: string[], { env, visible, timeout, interrupt }: Options = {}) {
  const cli = projectRequire().resolve('@playwright/test/cli');
  // Such as --import, which Playwright passes on to its workers too. A debugger's port cannot be shared.
  const nodeOptions = process.execArgv.filter((option) => !option.startsWith('--inspect'));
  const child = spawn(process.execPath, [...nodeOptions, cli, ...args], {
    env: { ...process.env, ...env },
    stdio: visible ? 'inherit' : ['ignore', 'pipe', 'pipe'],
    timeout,
    detached: interrupt !== undefined,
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
