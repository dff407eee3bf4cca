// The log that DEBUG=lanes:* turns on. It has the engine's decisions, and each error that the engine passes over.
import { createRequire } from 'node:module';
import type createDebug from 'debug';
import { codeOf, messageOf } from './messages';
import { withoutSecrets } from './secret-values';

type Area = 'worker' | 'accounts' | 'leases' | 'sessions' | 'servers' | 'run' | 'errors';

// An ordinary run does not pay for loading the library.
const debug = process.env.DEBUG ? (createRequire(import.meta.url)('debug') as typeof createDebug) : undefined;
const secrets: RegExp[] = [];
const hidden = (text: string) => secrets.reduce((rest, secret) => rest.replace(secret, '***'), withoutSecrets(text));

/** Returns the function that writes a line under `lanes:AREA`. Give it names and reasons, and never a value of a session. */
export function debugLog(area: Area): (message: string) => void {
  const write = debug?.(`lanes:${area}`);
  if (!write?.enabled) return () => {};
  const worker = () => (process.env.TEST_WORKER_INDEX ? `worker ${process.env.TEST_WORKER_INDEX}: ` : '');
  return (message) => write('%s', worker() + hidden(message));
}

/** What the pattern matches is hidden in all later lines. It is built only if there is a log. */
export function hideInDebugLog(pattern: () => RegExp): void {
  if (debug) secrets.push(pattern());
}

const logError = debugLog('errors');

/** For an error that does not stop the work. `doing` says what failed, such as 'closing a page'. */
export function passOver(doing: string, error: unknown): undefined {
  if (debug) logError(`${doing}: ${describe(error)}`);
  return undefined;
}

/** The same as a promise's handler: `.catch(passingOver('closing a page'))`. The promise then gives `fallback`. */
export function passingOver<Fallback = undefined>(
  doing: string,
  fallback?: Fallback,
): (error: unknown) => NoInfer<Fallback> {
  return (error) => passOver(doing, error) ?? (fallback as Fallback);
}

/** An error can quote anything that was read or sent, so its call log, quotations and the ends of its URLs are left out. */
function describe(error: unknown): string {
  if (error instanceof SyntaxError) return 'a syntax error';
  const line = hidden(messageOf(error))
    .split('\n', 1)[0]
    .replace(/(\w+:\/\/[^/\s?#]*)\S*/g, '$1');
  const namesFile = /^E[A-Z]+$/.test(String(codeOf(error)));
  // Playwright puts the body of a refused request after its status.
  return namesFile ? line : line.replace(/["'`{<].*/, '…').replace(/^(\S+ \d{3}) .*/, '$1 …');
}
