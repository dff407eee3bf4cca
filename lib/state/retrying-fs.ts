// The functions of node:fs, for files that other processes use too. Windows refuses to replace a file while it is open,
// and a removed file stays in its folder, refusing every use, until the last reader closes it. Virus scanners and search
// indexers open files as well, so no lock of ours could prevent this, and the only remedy is to try again.
import fs from 'node:fs';
import { passOver } from '../errors/debug-log';
import { codeOf, messageOf, PlainError } from '../errors/messages';

const BUSY_CODES = new Set<unknown>(['EPERM', 'EBUSY', 'EACCES', 'ENOTEMPTY']);
const LIMIT_SECONDS = 10;
const LONGEST_PAUSE_MS = 50;

export const appendFileSync = retrying(fs.appendFileSync);
export const mkdirSync = retrying(fs.mkdirSync);
export const openSync = retrying(fs.openSync);
export const readdirSync = retrying(fs.readdirSync);
export const readFileSync = retrying(fs.readFileSync);
export const renameSync = retrying(fs.renameSync);
export const rmSync = retrying(fs.rmSync);
export const writeFileSync = retrying(fs.writeFileSync);

/** On other systems these errors do not go away by themselves, so the function is returned as it is. */
export function retrying<Action extends (...args: never[]) => unknown>(
  action: Action,
  { platform = process.platform, limitSeconds = LIMIT_SECONDS } = {},
): Action {
  if (platform !== 'win32') return action;
  const withRetries = (...args: never[]) => {
    const deadline = performance.now() + limitSeconds * 1000;
    for (let attempt = 0; ; attempt++) {
      try {
        return action(...args);
      } catch (error) {
        if (!BUSY_CODES.has(codeOf(error))) throw error;
        if (performance.now() > deadline) {
          throw new PlainError(
            `${messageOf(error)}\nWindows refused this for ${limitSeconds} s. Close the program that has the file ` +
              'open, exclude its folder from virus scans, or check that you may write to it.',
          );
        }
        if (attempt === 0) passOver('using a file that is busy', error);
        // Random, so that the attempts do not keep in step with a reader's loop.
        pause(Math.random() * Math.min(attempt, LONGEST_PAUSE_MS));
      }
    }
  };
  // TypeScript cannot express a wrapper that keeps a function's overloads.
  return withRetries as Action;
}

function pause(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
