// Playwright sets up the fixtures that a test's first parameter names. A step must also ask for those of the steps
// before it, in case it has to run them, and for no others, so that a workflow with no page starts no browser.
import { runInThisContext } from 'node:vm';
import type { TestInfo } from '@playwright/test';

export type Body<Fixtures> = (fixtures: Fixtures, testInfo: TestInfo) => Promise<void> | void;

/** The names in `({ page, others: [payee] }) => …`: `page` and `others`. */
export function fixtureNames(body: { toString(): string }): string[] {
  const source = body.toString().replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, '');
  const parameters = /^[^(=]*\(\s*(.*)/s.exec(source)?.[1] ?? '';
  if (parameters.startsWith(')')) return [];
  let outermost = '';
  let depth = 0;
  for (const character of parameters) {
    if ('{[('.includes(character)) depth++;
    else if ('}])'.includes(character)) depth--;
    else if (depth === 1) outermost += character;
    if (depth === 0) break;
  }
  const names = outermost.split(',').map((part) => part.replace(/[:=].*/s, '').trim());
  if (parameters.startsWith('{') && names.every((name) => /^[\p{ID_Continue}$]*$/u.test(name))) {
    return names.filter(Boolean);
  }
  throw new Error(
    'A step must list its fixtures in its first argument, as a test does: step(async ({ page, state }) => …).',
  );
}

/** A function whose first parameter names exactly these fixtures, and which passes them on. */
export function askingFor<Fixtures, Second, Result>(
  names: Iterable<string>,
  body: (fixtures: Fixtures, second: Second) => Result,
) {
  const pattern = `{ ${[...names].join(', ')} }`;
  const source = `(body) => (${pattern}, second) => body(${pattern}, second)`;
  return (runInThisContext(source) as (inner: typeof body) => (fixtures: object, second: Second) => Result)(body);
}
