// An error of something that a hook did not await goes past the hook, straight to whoever prints it.
import { AsyncLocalStorage } from 'node:async_hooks';
import { messageOf, warn } from '../errors/messages';

type Hide = (text: string) => string;

/** Such an error comes at the latest when the hook's client closes, so the last few calls are enough. */
const CALLS_KEPT = 32;
const latest: Hide[] = [];
const lastCall = new AsyncLocalStorage<{ who?: string }>();
let catching = 0;

/** Outside a worker, such an error would end the whole run. While `work` runs, it is only a warning. */
export async function catchStrayErrors<Result>(work: () => Promise<Result>): Promise<Result> {
  if (catching++ === 0) process.on('uncaughtException', warnOf);
  try {
    return await lastCall.run({}, work);
  } finally {
    setImmediate(() => {
      if (--catching === 0) process.off('uncaughtException', warnOf);
    });
  }
}

/** An error in a listener has the context of whichever hook started the browser. */
function warnOf(error: unknown, origin: string): void {
  const who = origin === 'unhandledRejection' ? lastCall.getStore()?.who : undefined;
  const start = who
    ? `${who} left a call running, which then failed. Put await before each call.`
    : 'An error was thrown while a hook ran outside any test.';
  warn(`${start} ${messageOf(error)}`);
}

/** `who` is such as `signIn for ana`. */
export function hideInStrayErrors(who: string, hide: Hide): void {
  Object.assign(lastCall.getStore() ?? {}, { who });
  if (latest.length === 0) {
    process.on('uncaughtExceptionMonitor', hideIn);
    // A worker has Playwright's listener. Elsewhere, a first one would keep the process from stopping.
    if (process.listenerCount('unhandledRejection') > 0) process.prependListener('unhandledRejection', hideIn);
  }
  latest.unshift(hide);
  latest.splice(CALLS_KEPT);
}

function hideIn(error: unknown): void {
  if (!(error instanceof Error)) return;
  const hide = (text: string) => latest.reduce((hidden, next) => next(hidden), text);
  Reflect.set(error, 'stack', hide(error.stack ?? ''));
  Reflect.set(error, 'message', hide(error.message));
  // Node prints an error's other fields too, and Playwright keeps the call log in one.
  Reflect.deleteProperty(error, 'log');
}
