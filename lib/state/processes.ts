import { type ChildProcess, spawnSync } from 'node:child_process';
import { passOver } from '../errors/debug-log';

export const IS_WINDOWS = process.platform === 'win32';

/** Reaches all that the child has started, if it was spawned `detached`. Windows needs no such group, and only kills. */
export function signalGroup({ pid, exitCode }: ChildProcess, name: NodeJS.Signals): void {
  if (!pid) return;
  try {
    if (!IS_WINDOWS) process.kill(-pid, name);
    else if (exitCode === null) spawnSync('taskkill', ['/pid', String(pid), '/T', '/F'], { windowsHide: true });
  } catch (error) {
    passOver('signalling processes that may have ended', error);
  }
}

export function isAlive(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return passOver(`looking for the process ${pid}`, error) ?? false;
  }
}
