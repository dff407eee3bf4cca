import type { App } from '../adapter/app';
import { record } from '../state/journal';

/** The hooks of one user. `isDeferrable` says that with `concurrentHooks` no test would wait for them. */
export type UserJob = { run: () => Promise<boolean>; isDeferrable: boolean };

/** Less than this is the engine's own time, and not that of slow hooks. */
const LEAST_SAVING_MS = 100;

/**
 * Runs the jobs at the same time if the adapter allows it, and otherwise in order, up to the first that answers false.
 * Answers whether all succeeded. None is still running when this ends.
 */
export async function forEachUser({ concurrentHooks }: App, jobs: UserJob[]): Promise<boolean> {
  if (concurrentHooks) {
    const running = jobs.map(({ run }) => run());
    await Promise.allSettled(running);
    return (await Promise.all(running)).every(Boolean);
  }
  const start = performance.now();
  let longestMs = 0;
  for (const { run, isDeferrable } of jobs) {
    const started = performance.now();
    if (!(await run())) return false;
    if (!isDeferrable) longestMs = Math.max(longestMs, performance.now() - started);
  }
  const ms = Math.round(performance.now() - start - longestMs);
  if (ms >= LEAST_SAVING_MS) record({ kind: 'avoidable wait', ms });
  return true;
}
