// For tests of projects that the scaffolder makes or changes.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect } from '@playwright/test';
import { scaffolder } from './engine';
import { test as base, filesIn } from './lab';
import { type Options, REGISTRY_CERTIFICATES, repository, run, scratchFolder } from './processes';

/** The commits of releases 0.1 and 0.2. */
export const FIRST_RELEASE = 'e868c8a';
export const SECOND_RELEASE = '8dfe035';

export const test = base.extend<{ outside: string }>({
  /** A folder outside the checkout, so that nothing resolves from its node_modules. */
  outside: async ({}, use) => {
    const folder = mkdtempSync(path.join(tmpdir(), 'lanes-scaffold-'));
    await use(folder);
    rmSync(folder, { recursive: true, force: true });
  },
});

export const scaffold = (cwd: string, ...args: string[]) => run(process.execPath, [scaffolder, ...args], { cwd });

export const read = (...parts: string[]) => readFileSync(path.join(...parts), 'utf8');

export function write(folder: string, files: Record<string, string | object>): string {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), typeof content === 'string' ? content : JSON.stringify(content, null, 2));
  }
  return folder;
}

/** Every file's bytes, by its name in the folder. */
export function snapshot(folder: string): Record<string, string> {
  const names = filesIn(folder).map((file) => path.relative(folder, file));
  const own = names.filter((name) => !/^(node_modules|\.git)\//.test(name));
  return Object.fromEntries(own.map((name) => [name, readFileSync(path.join(folder, name), 'latin1')]));
}

/** Runs a command line that must pass, and answers its output. */
export async function succeed(cwd: string, line: string | string[], env: Options['env'] = {}): Promise<string> {
  const [command, ...args] = Array.isArray(line) ? line : line.split(' ');
  const defaults = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', STATE_DIR: scratchFolder('state') };
  const { code, output } = await run(command, args, { cwd, env: { ...defaults, ...REGISTRY_CERTIFICATES, ...env } });
  expect(code, `${[command, ...args].join(' ')}\n${output}`).toBe(0);
  return output;
}

/** Installs a package that too few tests need for it to be a devDependency. Answers the folder of its commands. */
export async function installTool(...specs: string[]): Promise<string> {
  const folder = write(scratchFolder('tool'), { 'package.json': { private: true } });
  await succeed(folder, ['npm', 'install', ...specs]);
  return path.join(folder, 'node_modules/.bin');
}

/** A PATH that starts with Node 24: conda-forge's build if micromamba is installed, or else the one in the npm registry. */
export async function pathWithNode24(): Promise<string> {
  const prefix = path.join(scratchFolder('node-24'), 'conda');
  const hasMicromamba = !spawnSync('micromamba', ['--version']).error;
  if (hasMicromamba)
    await succeed(repository, ['micromamba', 'create', '-yq', '-p', prefix, '-c', 'conda-forge', 'nodejs=24']);
  const commands = hasMicromamba ? path.join(prefix, 'bin') : await installTool('node@24');
  return commands + path.delimiter + process.env.PATH;
}

/** Writes files of the first release, or all of them, into a folder. It needs this repository's history. */
export function checkOutFirstRelease(folder: string, names: string[] = []): string {
  const input = execFileSync('git', ['archive', FIRST_RELEASE, ...names], { cwd: repository, maxBuffer: 2 ** 26 });
  execFileSync('tar', ['-x', '-C', folder], { input });
  return folder;
}

/** Runs the first release's own scaffolder, which needs nothing installed. */
export function scaffoldFirstRelease(project: string, ...args: string[]): string {
  const script = path.join(checkOutFirstRelease(scratchFolder('first-release')), 'dev/scaffold/create.mjs');
  execFileSync(process.execPath, [script, project, ...args]);
  return project;
}

/** The work tree as a fresh clone would have it, whatever has been committed. */
export function copyRepository(folder: string): string {
  const listed = execFileSync('git', ['ls-files', '-zco', '--exclude-standard'], { cwd: repository });
  mkdirSync(folder, { recursive: true });
  const pack = ['-c', '--null', '--ignore-failed-read', '-T', '-'];
  const input = execFileSync('tar', pack, { cwd: repository, input: listed, maxBuffer: 2 ** 26, stdio: 'pipe' });
  execFileSync('tar', ['-x', '-C', folder], { input });
  return folder;
}
