import { debugLog } from '../errors/debug-log';
import { messageOf, PlainError } from '../errors/messages';

const log = debugLog('run');

/** Runs every step, in order, even if one before it fails. Then it throws an error that names each that did. */
export async function runSteps(steps: Record<string, () => unknown>): Promise<void> {
  const failures: string[] = [];
  for (const [name, step] of Object.entries(steps)) {
    log(name);
    try {
      await step();
    } catch (error) {
      failures.push(`At the end of the run, ${name} failed: ${messageOf(error)}`);
    }
  }
  if (failures.length > 0) throw new PlainError(failures.join('\n'));
}
