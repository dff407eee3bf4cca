import type { App, HookArgs } from '../adapter/app';
import { fixtureNames } from '../playwright/fixture-names';

/** The source of such a function does not show what it does with its argument. */
const OPAQUE = /\barguments\b|\[native code\]/;

/** False only if the hook lists its arguments, and nowhere mentions this one. It then need not be prepared. */
export function mayUse(app: App, hook: keyof App, argument: keyof HookArgs): boolean {
  const body: unknown = Reflect.get(app, hook);
  if (typeof body !== 'function') return false;
  if (OPAQUE.test(String(body)) || String(body).includes(argument)) return true;
  try {
    fixtureNames(body);
    return false;
    // eslint-disable-next-line no-restricted-syntax -- This is the answer for a hook that takes its arguments whole.
  } catch {
    return true;
  }
}
