import path from 'node:path';
import type { SuiteTest } from './suite';

export const fromRoot = (file: string) => path.relative('.', file).replaceAll('\\', '/');
export const placeOf = (test: SuiteTest) => `${fromRoot(test.file)}:${test.line}`;

export function nameOf(test: SuiteTest): string {
  return [...(test.project ? [`[${test.project}]`] : []), placeOf(test), ...test.titles].join(' › ');
}

/** True for text that every shell passes on as it is, with no quotes. */
export const isPlain = (text: string) => /^[\w./:=-]+$/.test(text);

export function duration(ms: number): string {
  return ms < 99_500 ? `${Math.round(ms / 1000)} s` : `${Math.round(ms / 60_000)} min`;
}
