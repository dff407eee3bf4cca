// Playwright reads any list whose second item is an object as a fixture with its settings, and keeps only the first item.
// So it would turn `otherRoles: ['admin', { plan: 'free' }]` into 'admin'.
import { callerOf, callFrom } from './caller';

type Method = (fixtures: Record<string, unknown>) => unknown;

/** Makes `use` and `extend` take such a list as the value of this option. `onExtended` gets each test that `extend` makes. */
export function takeListFor(option: string, test: object, onExtended: (test: object) => void): void {
  const methods = test as Record<'use' | 'extend', Method>;
  for (const name of ['use', 'extend'] as const) {
    const original = methods[name];
    methods[name] = function method(fixtures) {
      const list = fixtures?.[option];
      const given = isMisread(list) ? { ...fixtures, [option]: [list, { scope: 'test' }] } : fixtures;
      // Playwright gives fixtures the location of its caller. That must stay the user's line, for reports and errors.
      const result = callFrom(callerOf(method), original, given);
      if (name === 'extend') onExtended(result as object);
      return result;
    };
  }
}

/** A real fixture starts with its function, or with the list that is its value. */
export function isMisread(list: unknown): list is unknown[] {
  return Array.isArray(list) && typeof list[1] === 'object' && typeof list[0] !== 'function' && !Array.isArray(list[0]);
}
