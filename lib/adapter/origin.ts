// Tells the adapters of one config apart, in a way that the main process and the workers agree on. Two that one function
// has made have the same source, so it goes by the calls that led to `defineApp`.
const origins = new WeakMap<object, string>();
const counts = new Map<string, number>();

export function noteOrigin(app: object, definer: (app: never) => unknown): void {
  const captured = { stack: '' };
  Error.captureStackTrace(captured, definer);
  // Below the project's own code come the loaders, which differ between processes.
  const calls = captured.stack.split(/\n[^\n]*(?:node_modules|node:)/)[0];
  counts.set(calls, (counts.get(calls) ?? 0) + 1);
  origins.set(app, `${calls} ${counts.get(calls)}`);
}

/** Undefined if it did not come from `defineApp`. */
export function originOf(app: object): string | undefined {
  return origins.get(app);
}
