import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import path from 'node:path';
import { findChromium } from '../../lib/browser/find';
import { scaffolder } from '../harness/engine';
import { repository, run, scratchFolder } from '../harness/processes';

export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 3);

export type Variant = 'lanes' | 'guide' | 'by-hand' | 'every-test' | 'plain';
export type Env = Record<string, string | undefined>;

const projects = new Map<Variant, string>();

/** A blank project from the scaffolder, with these folders of projects/ and these files of projects/common on top. */
export function scaffolded(overlays: string[], commonFiles: string[] = []): string {
  const project = scratchFolder('bench');
  execFileSync(process.execPath, [scaffolder, project, '--blank']);
  const source = (...parts: string[]) => path.join(import.meta.dirname, 'projects', ...parts);
  for (const name of overlays) cpSync(source(name), project, { recursive: true });
  for (const name of commonFiles) cpSync(source('common', name), path.join(project, name));
  return project;
}

function projectOf(variant: Variant): string {
  const project = projects.get(variant) ?? scaffolded(['common', variant]);
  projects.set(variant, project);
  return project;
}

/** Times a whole `playwright test`, and refuses a run that did not end with `expected`, such as "24 passed". */
export async function timeRun(variant: Variant, args: string[], env: Env, expected: string) {
  const cli = path.join(repository, 'node_modules/@playwright/test/cli.js');
  const defaults = {
    STATE_DIR: scratchFolder('state'),
    BROWSER_PATH: findChromium(process.env.BROWSER_PATH, false)?.file,
  };
  const options = { cwd: projectOf(variant), env: { ...defaults, BENCH_VARIANT: variant, ...env } };
  const command = [cli, 'test', '--output', scratchFolder('output'), ...args];
  const started = performance.now();
  const { output } = await run(process.execPath, command, options);
  if (!output.includes(` ${expected}`)) throw new Error(`Expected "${expected}" from ${variant}:\n${output}`);
  return { seconds: (performance.now() - started) / 1000, output };
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

/** The median, with the lowest and highest. */
export function spread(values: number[], digits: number, unit = ''): string {
  const [middle, low, high] = [median(values), Math.min(...values), Math.max(...values)].map((n) => n.toFixed(digits));
  return `${middle}${unit} (${low} to ${high})`;
}

export function table(header: string[], rows: string[][]): string {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function poolOf(length: number, password = 'unused'): string {
  return JSON.stringify(Array.from({ length }, (_, index) => ({ username: `customer${index + 1}`, password })));
}
