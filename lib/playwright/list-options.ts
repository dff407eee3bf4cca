// Playwright reads any list whose second item is an object as a fixture with its settings, and keeps only the first item.
// So it would turn `otherRoles: ['admin', { plan: 'free' }]` into 'admin'.
import { compileFunction } from 'node:vm';
import { callerOf } from './caller';

type Method = (fixtures: Record<string, unknown>) => unknown;

/** Makes `use` and `extend` take such a list as the value of this option, also in every test that extends this one. */
export function takingListFor<Test extends object>(option: string, test: Test): Test {
  const methods = test as Record<'use' | 'extend', Method>;
  for (const name of ['use', 'extend'] as const) {
    const original = methods[name];
    methods[name] = function method(fixtures) {
      const list = fixtures?.[option];
      const given = isMisread(list) ? { ...fixtures, [option]: [list, { scope: 'test' }] } : fixtures;
      const result = callAsCallerOf(method, original, given);
      return name === 'extend' ? takingListFor(option, result as object) : result;
    };
  }
  return test;
}

/** A real fixture starts with its function, or with the list that is its value. */
export function isMisread(list: unknown): list is unknown[] {
  return Array.isArray(list) && typeof list[1] === 'object' && typeof list[0] !== 'function' && !Array.isArray(list[0]);
}

/** Playwright gives fixtures the location of its caller. That must stay the user's line, for reports and errors. */
function callAsCallerOf(wrapper: Method, original: Method, fixtures: Record<string, unknown>): unknown {
  const caller = callerOf(wrapper);
  if (!caller) return original(fixtures);
  const source = `return (\n${' '.repeat(caller.column - 1)}original(fixtures))`;
  const call = compileFunction(source, ['original', 'fixtures'], {
    filename: caller.file,
    lineOffset: caller.line - 2,
  });
  return Reflect.apply(call, undefined, [original, fixtures]) as unknown;
}
