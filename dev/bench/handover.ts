import { type ChildProcess, fork } from 'node:child_process';
import { EventEmitter, on, once } from 'node:events';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Report } from '../harness/contender';
import { repository, scratchFolder } from '../harness/processes';
import { Redis } from '../harness/redis';
import { spread, table } from './measure';

const [WAITERS, HANDOVERS, IDLE_SECONDS] = [16, 100, 10];

export async function benchHandover(): Promise<string> {
  const redis = await new Redis().start();
  const rows = [
    ['files', ...(await measure())],
    ['Redis', ...(await measure(redis.url))],
  ];
  await redis.stop();
  return table(['Store', 'Release to start', "An idle waiter's share of a core"], rows);
}

async function measure(redisUrl?: string): Promise<string[]> {
  const settings = JSON.stringify({ stateDir: scratchFolder('handover'), redisUrl, leaseSeconds: 30 });
  const script = path.join(repository, 'dev/harness/contender.ts');
  const children = Array.from({ length: WAITERS + 1 }, () =>
    fork(script, [settings, '1'], { execArgv: ['--import', 'tsx'], silent: true }),
  );
  await Promise.all(children.map((child) => once(child, 'message')));
  const all = new EventEmitter();
  const reports = on(all, 'report') as AsyncIterable<[ChildProcess, Report]>;
  for (const child of children) child.on('message', (report) => all.emit('report', child, report)).send(1);

  const gaps: number[] = [];
  let released = 0;
  let idleShare = 0;
  for await (const [child, { event, at }] of reports) {
    if (event === 'leaving') released = performance.timeOrigin + performance.now();
    else if (released === 0) idleShare = await shareOfACore(children);
    else if (gaps.push(at - released) === HANDOVERS) break;
    // Long enough for the others to settle, as they would during a test.
    else await sleep(100);
    child.send(1);
  }
  for (const child of children) child.kill('SIGKILL');
  return [spread(gaps, 0, ' ms'), `${(idleShare * 100).toFixed(1)}%`];
}

/** From Linux's count of each process's time, in hundredths of a second. */
async function shareOfACore(children: ChildProcess[]): Promise<number> {
  const ticks = () =>
    children
      .flatMap(({ pid }) => readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ').slice(13, 15))
      .reduce((sum, n) => sum + Number(n), 0);
  await sleep(4000);
  const before = ticks();
  await sleep(IDLE_SECONDS * 1000);
  return (ticks() - before) / 100 / IDLE_SECONDS / WAITERS;
}
