import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { JSONReport, JSONReportSuite, JSONReportTest } from '@playwright/test/reporter';

export const repository = path.resolve(import.meta.dirname, '../..');

/** `isUnread` closes the reading end of the standard output, as `| head` does. */
export type Options = { cwd?: string; env?: Record<string, string | undefined>; isUnread?: boolean };
export type Finished = { code: number | null; output: string };
export type Running<Result> = Promise<Result> & {
  /** Everything printed so far. */
  output(): string;
  /** Signals the whole process group, as a terminal or a CI runner does. */
  kill(signal: NodeJS.Signals): void;
};
export type ReportedTest = JSONReportTest & { title: string; titlePath: string[]; file: string; line: number };
export type PlaywrightRun = Finished & { report?: JSONReport; tests: ReportedTest[]; outputDir: string };

/** What a parent Playwright, a CI job or a developer's own settings would leak into a child. */
const INHERITED =
  /^(CI$|GITHUB_|TEST_|PW_|PWTEST_|PLAYWRIGHT_(?!BROWSERS_PATH)|FORCE_COLOR|DEBUG_COLORS|LANES_|BASE_URL|DEMO_|ACCOUNT|POOL_NAME|REDIS_URL|MAIL_URL|REUSE_SESSIONS|STATE_DIR|LEASE_|SERIAL_WORKERS|TIMINGS_FILE|NODE_EXTRA_CA_CERTS|npm_(?!config_))/;

/** Node reads all of these certificates at each start. Only a command that installs packages may need them. */
export const REGISTRY_CERTIFICATES = { NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS };

/** A new empty folder inside the repository, so that `node_modules` resolves from it. */
export function scratchFolder(name: string): string {
  const parent = path.join(repository, 'dev/.scratch/tmp');
  mkdirSync(parent, { recursive: true });
  return mkdtempSync(path.join(parent, `${name}-`));
}

/** Starts a command in a process group of its own. Await it for the exit code and the output. */
export function run(command: string, args: string[], options: Options = {}): Running<Finished> {
  const { cwd = repository, env, isUnread } = options;
  const clean = Object.fromEntries(Object.entries(process.env).filter(([name]) => !INHERITED.test(name)));
  const child = spawn(command, args, { cwd, env: { ...clean, ...env }, detached: true, stdio: 'pipe' });
  if (isUnread) child.stdout.destroy();
  let printed = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => (printed += text));
  }
  const output = () => stripVTControlCharacters(printed);
  let closed = false;
  const finished = new Promise<Finished>((resolve, reject) => {
    child.on('error', reject).on('close', (code) => {
      closed = true;
      resolve({ code, output: output() });
    });
  });
  const kill = (signal: NodeJS.Signals) => {
    try {
      if (child.pid && !closed) process.kill(-child.pid, signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
  };
  return Object.assign(finished, { output, kill });
}

/** Runs `playwright test` with an output folder of its own and a JSON report on top of the configured reporters. */
export function playwrightTest(args: string[], { cwd, env }: Options = {}): Running<PlaywrightRun> {
  const folder = scratchFolder('run');
  const outputDir = path.join(folder, 'output');
  const reportFile = path.join(folder, 'report.json');
  const cli = path.join(repository, 'node_modules/@playwright/test/cli.js');
  const running = run(process.execPath, [cli, 'test', '--output', outputDir, '--add-reporter=json', ...args], {
    cwd,
    env: {
      STATE_DIR: path.join(folder, 'state'),
      PLAYWRIGHT_JSON_OUTPUT_FILE: reportFile,
      PLAYWRIGHT_HTML_OUTPUT_DIR: path.join(folder, 'html'),
      ...env,
    },
  });
  const finished = running.then((result) => {
    const report = existsSync(reportFile) ? (JSON.parse(readFileSync(reportFile, 'utf8')) as JSONReport) : undefined;
    return { ...result, report, outputDir, tests: report?.suites.flatMap((suite) => testsOf(suite)) ?? [] };
  });
  return Object.assign(finished, {
    output: () => running.output(),
    kill: (signal: NodeJS.Signals) => running.kill(signal),
  });
}

export function testsOf(suite: JSONReportSuite, parents: string[] = []): ReportedTest[] {
  const titles = [...parents, suite.title];
  return [
    ...suite.specs.flatMap(({ title, file, line, tests }) =>
      tests.map((test) => ({ ...test, title, titlePath: [...titles, title], file, line })),
    ),
    ...(suite.suites ?? []).flatMap((child) => testsOf(child, titles)),
  ];
}
