// A process of its own that runs the servers' commands. When the run's main process ends, even by `kill -9`, the channel
// between the two closes, and this one stops them all.
import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { IS_WINDOWS, signalGroup } from '../state/processes';
import type { WebServer } from './types';

export type Launch = Pick<WebServer, 'command' | 'gracefulShutdown'> & { cwd: string; env: NodeJS.ProcessEnv };
/** Without `launch`, it is an order to stop that command. */
export type Order = { id: number; launch?: Launch };
export type News = { id: number } & ({ stream: 'stdout' | 'stderr'; text: string } | { ending: string; isOk: boolean });

/** For `timeout: 0`, once nobody is left to press Ctrl-C again. */
const ORPHAN_GRACE_MS = 10_000;
/** A process that has left the group may keep the output open. */
const LAST_OUTPUT_MS = 2000;

const running = new Map<number, () => Promise<void>>();
let orphanedAt = Infinity;

function tell(news: News): void {
  if (process.connected) process.send?.(news, () => {});
}

function start(id: number, { command, cwd, env, gracefulShutdown }: Launch): void {
  // A group of its own, so that a signal also reaches what npm or the shell has started.
  const child = spawn(command, { cwd, env, shell: true, detached: !IS_WINDOWS, windowsHide: true });
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text: string) => tell({ id, stream, text }));
  }
  let [ending, isClosed] = ['', false];
  const closed = new Promise<void>((resolve) => child.on('close', () => resolve(void (isClosed = true))));
  const stop = async (graceful?: Launch['gracefulShutdown']) => {
    if (graceful && !IS_WINDOWS) {
      signalGroup(child, graceful.signal);
      const deadline = Date.now() + (graceful.timeout || Infinity);
      while (!isClosed && Date.now() < Math.min(deadline, orphanedAt + (graceful.timeout || ORPHAN_GRACE_MS)))
        await sleep(10);
    }
    signalGroup(child, 'SIGKILL');
    await Promise.race([closed, sleep(LAST_OUTPUT_MS)]);
    running.delete(id);
    tell({ id, ending, isOk: child.exitCode === 0 });
  };
  let stopping: Promise<void> | undefined;
  running.set(id, () => (stopping ??= stop(gracefulShutdown)));
  const onEnd = (how: string) => {
    ending = how;
    stopping ??= stop();
  };
  child.on('error', () => onEnd(`could not be run in ${cwd}`));
  child.on('exit', (code, name) => onEnd(name ? `was ended by ${name}` : `exited with code ${code}`));
}

async function stopAll(): Promise<void> {
  orphanedAt = Date.now();
  await Promise.all([...running.values()].map((stop) => stop()));
  process.exit();
}

process.on('message', ({ id, launch }: Order) => (launch ? start(id, launch) : void running.get(id)?.()));
for (const event of ['disconnect', 'SIGTERM', 'SIGINT', 'SIGHUP']) process.on(event, () => void stopAll());
