import { existsSync } from 'node:fs';
import path from 'node:path';
import { passOver } from '../../errors/debug-log';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from '../../state/retrying-fs';

const VERSION = 1;

export type Timings = {
  /** Workers on one shard. Recorded, so that machines with different numbers of cores still make the same plan. */
  workers: number;
  /** Milliseconds, by `timingKey`. */
  tests: Record<string, number>;
};

/** Holds no line number, so edits keep a test's timing, and is the same on every OS. */
export function timingKey([project = '', file = '', ...titles]: string[]): string {
  return [`[${project}]`, file.replaceAll('\\', '/'), ...titles].join(' › ');
}

/** Undefined when there is no file. */
export function readTimings(file: string): Timings | undefined {
  if (!existsSync(file)) return undefined;
  const unusable = (reason: string) =>
    new Error(
      `The timings file ${file} cannot be used: ${reason}.\n` +
        'Record it again with "npx --no-install playwright-lanes timings DIR", or delete it to split the shards by count.',
    );
  const text = readFileSync(file, 'utf8');
  let content: unknown;
  try {
    content = JSON.parse(text.trim());
  } catch (error) {
    passOver('reading the timings file', error);
    // The parser's message quotes the file, which holds passwords if TIMINGS_FILE names the wrong one.
    throw unusable('it is not valid JSON');
  }
  if (!isObject(content) || content.version !== VERSION) throw unusable(`its "version" is not ${VERSION}`);
  const { workers, tests } = content;
  if (!isAmount(workers) || workers < 1) throw unusable('"workers" is not a number of 1 or more');
  if (!isDurations(tests)) throw unusable('"tests" does not give each test a number of milliseconds');
  return { workers, tests };
}

export function writeTimings(file: string, timings: Timings): void {
  mkdirSync(path.dirname(file), { recursive: true });
  const draft = `${file}.${process.pid}.tmp`;
  writeFileSync(draft, JSON.stringify({ version: VERSION, ...timings }, null, 2) + '\n');
  renameSync(draft, file);
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isAmount = (value: unknown): value is number => typeof value === 'number' && value >= 0 && value < Infinity;
const isDurations = (value: unknown): value is Timings['tests'] =>
  isObject(value) && Object.values(value).every(isAmount);
