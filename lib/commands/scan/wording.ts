import path from 'node:path';
import { firstOf } from '../../errors/messages';
import type { SuiteTest } from './suite';

const MOST_NAMES = 10;

export const fromRoot = (file: string) => path.relative('.', file).replaceAll('\\', '/');
export const placeOf = (test: SuiteTest) => `${fromRoot(test.file)}:${test.line}`;

export function nameOf(test: SuiteTest): string {
  return [...(test.project ? [`[${test.project}]`] : []), placeOf(test), ...test.titles].join(' › ');
}

export function listed(heading: string, tests: SuiteTest[]): string {
  return [heading, ...firstOf(tests.map(nameOf), MOST_NAMES)].join('\n  ');
}

export function duration(ms: number): string {
  return ms < 300_000 ? `${Math.round(ms / 1000)} s` : `${Math.round(ms / 60_000)} min`;
}
