// What the end of a run says of its servers.
import path from 'node:path';
import { count, printSummary, seconds } from '../../errors/wording';
import type { ServerCalls } from '../types';
import { SHARED_DATA } from './mistakes';
import type { RunningServer } from './running-server';

export class ServerSummary {
  readonly startTimes: number[] = [];
  readonly restoreTimes: number[] = [];
  /** The first server was stopped after the set-up. */
  hasRestarted = false;
  private hasFailures = false;
  /** For each file of a saved sign-in, how its tests have fared. */
  private readonly states = new Map<string, { hasPassed: boolean; wasRefused: boolean }>();

  noteResult({ hasFailed, state, wasRefused }: Parameters<ServerCalls['noteResult']>[0]): void {
    this.hasFailures ||= hasFailed;
    if (!state) return;
    const known = this.states.get(state) ?? { hasPassed: false, wasRefused: false };
    this.states.set(state, {
      hasPassed: known.hasPassed || !hasFailed,
      wasRefused: known.wasRefused || (hasFailed && wasRefused),
    });
  }

  print(servers: RunningServer[], mayShareData: boolean): void {
    const { startTimes, restoreTimes } = this;
    if (startTimes.length === 0) return;
    const deaths = servers.reduce((sum, server) => sum + server.deaths, 0);
    const totals = [
      `${count(servers.length, 'server')}. The slowest start took ${seconds(Math.max(...startTimes))}.`,
      restoreTimes.length > 0 &&
        `${count(restoreTimes.length, 'restore')} took ${seconds(restoreTimes.reduce((a, b) => a + b))} in all.`,
      deaths > 0 && `A server stopped by itself ${count(deaths, 'time')}.`,
    ];
    const lost = [...this.states].flatMap(([file, { hasPassed, wasRefused }]) =>
      wasRefused || !hasPassed ? path.relative('.', file) : [],
    );
    const lines = [
      totals.filter(Boolean).join(' '),
      (this.hasFailures || deaths > 0) &&
        `The servers' logs are in ${path.relative('.', path.dirname(servers[0].log))}.`,
      this.hasRestarted &&
        lost.length > 0 &&
        `Tests failed with the sign-in that the set-up saved in ${lost.join(' and ')}. Each server starts from a copy of the ` +
          "first one's data, so a session that is only in memory, or a key that is new at each start, is lost. If that is " +
          "the cause, keep those in the server's folder or database, or sign in once for each worker.",
      mayShareData && servers.length > 1 && SHARED_DATA,
    ];
    printSummary(lines.filter((line) => typeof line === 'string'));
  }
}
