import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { withoutSecrets } from '../../../settings/secret-values';
import { PlainError } from '../../../errors/messages';
import { runPlaywright } from '../../../playwright/cli';
import { readIfThere } from '../../../state/files';
import { rmSync, writeFileSync } from '../../../state/retrying-fs';
import { builtFile } from '../../built-file';
import { DerivedConfig } from '../../derived-config';
import { type ConfigChanges, withChanges } from './config-changes';
import { type Job, jobFiles, type RunReport, type Selection, type ServersReport } from './job';

const LOOK_MS = 50;
/** npm passes a signal on, so one Ctrl-C can come twice. */
const ECHO_MS = 500;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Whatever the config says, each test runs once and to its end, and changes no snapshot. */
export const RUN_ONCE = ['--retries=0', '--max-failures=0'];
const QUIETLY = ['--repeat-each=1', '--global-timeout=0', '--trace=off', '--update-snapshots=none'];

export type RunnerOptions = { config: string; filters: string[]; reset?: string; env?: Record<string, string> };
export type RunOptions = { workers: number; projects?: string[]; args?: string[] };
export type Run = RunReport & { ms: number };

export class Interrupted extends Error {}

/**
 * Starts the Playwright processes of one search. They get process groups of their own, so that Ctrl-C does not cut a
 * test short before it has undone its change.
 */
export class Runner {
  private readonly files;
  private readonly config;
  private readonly abandon = new AbortController();
  private stoppedAt?: number;
  private servers?: { env: Record<string, string>; exited: Promise<unknown> };

  constructor(
    private readonly folder: string,
    private readonly options: RunnerOptions,
  ) {
    this.files = jobFiles(folder);
    this.config = new DerivedConfig(options.config, withChanges);
    for (const signal of SIGNALS) process.on(signal, this.onSignal);
  }

  get progress(): string {
    return readIfThere(this.files.progress) ?? '';
  }

  /** From now on, the config's web servers are not started for each run. Returns the addresses under test. */
  async startServers(): Promise<string[]> {
    const args = [`--reporter=dot,${builtFile('scan-servers.cjs')}`, '--pass-with-no-tests', '--no-deps', '^$'];
    const exited = this.playwright(args, { without: ['globalSetup', 'globalTeardown'] });
    this.servers = { env: {}, exited };
    while (!existsSync(this.files.servers)) {
      const failure = await Promise.race([exited, setTimeout(LOOK_MS)]);
      this.throwIfStopped();
      if (failure) throw couldNotRun(errorLines(failure.output));
    }
    const { env, addresses } = JSON.parse(readIfThere(this.files.servers) ?? '') as ServersReport;
    this.servers.env = env;
    return addresses;
  }

  async run(plan: Selection, { workers, projects, args = [] }: RunOptions): Promise<Run> {
    this.throwIfStopped();
    for (const file of [this.files.report, this.files.progress]) rmSync(file, { force: true });
    if (plan !== 'list') await this.reset();
    this.throwIfStopped();
    const job: Job = { plan, commandPid: process.pid };
    writeFileSync(this.files.job, JSON.stringify(job));

    const started = Date.now();
    const own = [`--workers=${workers}`, `--reporter=${builtFile('scan-reporter.cjs')}`, ...RUN_ONCE, ...QUIETLY];
    const { output } = await this.playwright([...own, ...args], {
      without: this.servers ? ['webServer'] : [],
      projects,
    });
    this.throwIfStopped();
    const text = readIfThere(this.files.report);
    if (text === undefined) throw couldNotRun(errorLines(output));
    const report = JSON.parse(text) as RunReport;
    if (report.outcomes.length === 0) throw couldNotRun(report.errors);
    return { ...report, ms: Date.now() - started };
  }

  /** Neither the command nor its output is shown, since a database's address often has its password in it. */
  async reset(): Promise<void> {
    if (this.options.reset === undefined) return;
    const env = { ...process.env, ...this.servers?.env };
    const own = { detached: true, windowsHide: true, signal: this.abandon.signal };
    const child = spawn(this.options.reset, { shell: true, stdio: 'ignore', env, ...own });
    await once(child, 'close').catch(() => this.throwIfStopped());
    if (child.exitCode === 0) return;
    throw new PlainError(
      `The --reset command failed with ${child.signalCode ?? `exit code ${child.exitCode}`}. ` +
        `Run it in ${process.cwd()} to see why.`,
    );
  }

  async close(): Promise<void> {
    if (existsSync(this.files.servers)) rmSync(this.files.servers);
    else this.abandon.abort();
    await this.servers?.exited;
    this.config.remove();
    for (const signal of SIGNALS) process.off(signal, this.onSignal);
  }

  private readonly onSignal = () => {
    if (this.stoppedAt === undefined) {
      this.stoppedAt = Date.now();
      writeFileSync(this.files.stop, '');
      console.log('\nStopping. Tests that have begun will finish and undo their changes. Ctrl-C again ends them now.');
    } else if (Date.now() - this.stoppedAt > ECHO_MS) {
      this.abandon.abort();
    }
  };

  private throwIfStopped(): void {
    if (this.stoppedAt !== undefined) throw new Interrupted('Interrupted.');
  }

  private playwright(args: string[], changes: ConfigChanges) {
    const { filters, env } = this.options;
    // An output folder of its own keeps the traces of the failure that is being looked into.
    const places = [`--config=${this.config.file}`, `--output=${path.join(this.folder, 'output')}`];
    return runPlaywright(['test', ...places, ...filters, ...args], {
      env: { ...this.servers?.env, ...env, ...this.config.env(changes), LANES_SCAN_FOLDER: this.folder },
      interrupt: this.abandon.signal,
    });
  }
}

function errorLines(output: string): string[] {
  return output.match(/^.*Error\b.*$/gm)?.slice(0, 3) ?? [];
}

function couldNotRun(errors: string[]): PlainError {
  const remedy = 'Playwright did not start any test. Run "npx playwright test" to see more, and fix that first.';
  return new PlainError(withoutSecrets([...errors, remedy].join('\n')));
}
