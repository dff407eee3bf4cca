import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { passOver } from '../../../errors/debug-log';
import { PlainError } from '../../../errors/messages';
import { runPlaywright } from '../../../playwright/cli';
import { writeDerivedConfig } from '../../../playwright/derived-config';
import { readIfThere } from '../../../state/files';
import { IS_WINDOWS, signalGroup } from '../../../state/processes';
import { rmSync, writeFileSync } from '../../../state/retrying-fs';
import { builtFile } from '../../built-file';
import { type Experiment, jobFiles, type RunReport, type ScanJob, type Selection, type ServersReport } from './job';
import { firstLineOf } from './outcome';

const LOOK_MS = 50;
const RESET_MINUTES = 15;
/** npm passes a signal on, so one Ctrl-C can come twice. */
const ECHO_MS = 500;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Whatever the config says, each test runs once and to its end, and changes no snapshot. */
export const RUN_ONCE = ['--retries=0', '--max-failures=0'];
const QUIETLY = ['--repeat-each=1', '--global-timeout=0', '--trace=off', '--update-snapshots=none'];

/** `filters` choose projects, and `args` are for every run that has tests. */
export type RunnerOptions = { config: string; filters: string[]; args: string[]; reset?: string };
/** `projects` are the copies that a plan needs. */
export type RunOptions = Pick<Experiment, 'only'> & {
  workers: number;
  projects?: string[];
  filters?: string[];
  args?: string[];
};
export type Run = RunReport & { ms: number };

export const outcomeIn = ({ outcomes }: Run, id: string) => outcomes.find(({ test }) => test === id);

/**
 * Starts the Playwright processes of one search. They get process groups of their own, so that Ctrl-C does not cut a
 * test short before it has undone its change.
 */
export class Runner {
  private readonly files;
  private readonly config;
  private readonly abandon = new AbortController();
  private stoppedAt?: number;
  private servers?: ServersReport & { stop: () => Promise<unknown> };

  constructor(
    private readonly folder: string,
    private readonly options: RunnerOptions,
  ) {
    this.files = jobFiles(folder);
    this.config = writeDerivedConfig(path.dirname(options.config), 'scan-config.cjs');
    for (const signal of SIGNALS) process.on(signal, this.onSignal);
  }

  get progress(): { text: string; failed: string[] } {
    const [text, ...failed] = (readIfThere(this.files.progress) ?? '').split('\n');
    return { text, failed };
  }

  /** From now on, the config's web servers are not started for each run. */
  async startServers(): Promise<ServersReport> {
    return (this.servers = await this.keepServers('servers.json'));
  }

  async run(plan: Selection, { workers, projects, filters, only, args = [] }: RunOptions): Promise<Run> {
    this.throwIfStopped();
    for (const file of [this.files.report, this.files.progress]) rmSync(file, { force: true });
    if (plan !== 'list') await this.reset();
    this.throwIfStopped();
    writeFileSync(this.files.experiment, JSON.stringify({ plan, only } satisfies Experiment));

    const started = Date.now();
    const own = [`--workers=${workers}`, `--reporter=${builtFile('scan-reporter.cjs')}`, ...RUN_ONCE, ...QUIETLY];
    const chosen = projects ? [] : (filters ?? this.options.filters);
    const more = [...(plan === 'list' ? ['--no-deps'] : []), ...args, ...this.options.args];
    const { output } = await this.playwright([...chosen, ...own, ...more], { projects });
    this.throwIfStopped();
    const text = readIfThere(this.files.report);
    if (text === undefined) throw couldNotRun(errorLines(output));
    const report = JSON.parse(text) as RunReport;
    if (report.outcomes.length + report.setUp.length === 0) throw couldNotRun(report.errors);
    return { ...report, ms: Date.now() - started };
  }

  /** Neither the command nor its output is shown, since a database's address often has its password in it. */
  async reset(): Promise<void> {
    if (this.options.reset === undefined) return;
    const late = this.servers?.hasLateServers ? await this.keepServers('late-servers.json') : undefined;
    const env = { ...process.env, ...this.servers?.env, ...late?.env };
    const child = spawn(this.options.reset, {
      shell: true,
      stdio: 'ignore',
      env,
      detached: !IS_WINDOWS,
      windowsHide: true,
    });
    const ended = once(child, 'close', {
      signal: AbortSignal.any([this.abandon.signal, AbortSignal.timeout(RESET_MINUTES * 60_000)]),
    });
    await ended.catch((error: unknown) => {
      passOver('waiting for the --reset command', error);
      signalGroup(child, 'SIGKILL');
    });
    await late?.stop();
    if (child.exitCode === 0) return;
    this.throwIfStopped();
    const ending = child.signalCode ?? (child.exitCode && `exit code ${child.exitCode}`);
    const what = ending ? `failed with ${ending}` : `timed out after ${RESET_MINUTES} min`;
    throw new PlainError(`The --reset command ${what}. Run it in ${process.cwd()} to see why.`);
  }

  async close(): Promise<void> {
    await this.servers?.stop();
    rmSync(this.config, { force: true });
    // Someone who keeps pressing Ctrl-C must not kill the command before it has removed its files.
    if (this.stoppedAt === undefined) for (const signal of SIGNALS) process.off(signal, this.onSignal);
  }

  private async keepServers(name: string) {
    const file = path.join(this.folder, name);
    const args = [...this.options.filters, `--reporter=dot,${builtFile('scan-servers.cjs')}`, '--pass-with-no-tests'];
    const exited = this.playwright(args, { serversFile: file });
    while (!existsSync(file)) {
      const failure = await Promise.race([exited, setTimeout(LOOK_MS)]);
      if (this.stoppedAt !== undefined) this.abandon.abort();
      if (failure) this.throwIfStopped();
      if (failure) throw couldNotRun(errorLines(failure.output));
    }
    const stop = () => (rmSync(file, { force: true }), exited);
    return { ...(JSON.parse(readIfThere(file) ?? '') as ServersReport), stop };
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
    if (this.stoppedAt !== undefined) throw new PlainError('Interrupted.');
  }

  private playwright(args: string[], own: Pick<ScanJob, 'projects' | 'serversFile'>) {
    const job: ScanJob = {
      name: 'scan',
      driver: 'scan-driver.cjs',
      originalConfig: this.options.config,
      folder: this.folder,
      commandPid: process.pid,
      hasServers: this.servers !== undefined,
      ...own,
    };
    // An output folder of its own keeps the traces of the failure that is being looked into.
    const places = [`--config=${this.config}`, `--output=${path.join(this.folder, 'output')}`];
    return runPlaywright(['test', ...places, ...args], {
      job,
      env: this.servers?.env,
      interrupt: this.abandon.signal,
      folder: path.dirname(this.config),
    });
  }
}

function errorLines(output: string): string[] {
  return (output.match(/^.*Error\b.*$/gm) ?? []).slice(0, 3).map((line) => firstLineOf(line));
}

function couldNotRun(errors: string[]): PlainError {
  const remedy = 'Playwright did not start any test. Run "npx playwright test" to see more, and fix that first.';
  return new PlainError([...errors, remedy].join('\n'));
}
