// The rows of the picture, and the bars in each.
import { seconds } from '../../errors/wording';
import type { SignIn, Span } from '../../state/journal';
import type { Attempt, Shard } from './attempts';
import { groupBy, lengthOf } from './spans';

export type Bar = Span & {
  kind: Attempt['outcome'] | 'wait' | 'hook' | 'server' | 'sign-in' | 'failed-sign-in';
  label: string;
};
export type Row = { name: string; bars: Bar[] };

const workerName = ({ name }: Shard, worker: number) => `${name && `${name}, `}worker ${worker}`;
const inOrder = (bars: Bar[]) => bars.sort((a, b) => a.start - b.start);

/** A worker that got no test has an empty row. */
export function workerRows(shards: Shard[]): Row[] {
  return shards.flatMap((shard) => {
    const byWorker = groupBy(shard.attempts, ({ worker }) => [worker]);
    return Array.from({ length: shard.workers }, (_, worker) => ({
      name: workerName(shard, worker),
      bars: inOrder((byWorker.get(worker) ?? []).flatMap(barsOf)),
    }));
  });
}

/** Pool accounts first, since those are the ones that tests compete for. */
export function accountRows(shards: Shard[]): Row[] {
  const uses = shards.flatMap((shard) =>
    shard.attempts.flatMap((attempt) => [
      ...attempt.accounts.map((use) => {
        const bar = { ...testBar(attempt, workerName(shard, attempt.worker)), start: use.start, end: use.end };
        return { username: use.username, use, bar };
      }),
      ...attempt.signIns.map((one) => ({ username: one.username, use: undefined, bar: signInBar(one, attempt) })),
    ]),
  );
  const rows = [...groupBy(uses, ({ username }) => [username])].map(([username, all]) => {
    // An account that never signed in was given to no test.
    const { role, isPooled = true } = all.find(({ use }) => use)?.use ?? {};
    const bars = inOrder(all.map(({ bar }) => bar));
    return { name: role ? `${username} (${role})` : username, isPooled, bars };
  });
  const pooled = rows.filter(({ isPooled }) => isPooled);
  const created = rows.filter(({ isPooled }) => !isPooled);
  return [
    ...pooled.sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true })),
    ...created.sort((a, b) => b.bars.length - a.bars.length),
  ];
}

function barsOf(attempt: Attempt): Bar[] {
  const waits = attempt.waits.map(({ start, end, what }): Bar => {
    return { start, end, kind: 'wait', label: `Waited ${seconds(end - start)} for ${what}\n${attempt.title}` };
  });
  const hooks = attempt.slowHooks
    .filter(({ hook }) => hook !== 'signIn')
    .map(({ start, end, hook, username }): Bar => {
      return { start, end, kind: 'hook', label: `${hook} of ${username}, ${seconds(end - start)}\n${attempt.title}` };
    });
  const servers = attempt.serverWaits.map(({ start, end, what }): Bar => {
    return { start, end, kind: 'server', label: `The server's ${what}, ${seconds(end - start)}\n${attempt.title}` };
  });
  const users = [...new Set(attempt.accounts.map(({ username }) => username))].join(', ');
  return [
    testBar(attempt, users),
    ...attempt.signIns.map((signIn) => signInBar(signIn, attempt)),
    ...hooks,
    ...servers,
    ...waits,
  ];
}

function testBar(attempt: Attempt, who: string): Bar {
  const { title, outcome, retry, locks, start, end } = attempt;
  const details = [outcome, retry > 0 && `retry ${retry}`, seconds(lengthOf(attempt)), who];
  const line = [...details, ...locks.map((name) => `lock "${name}"`)].filter(Boolean).join(', ');
  return { start, end, kind: outcome, label: `${title}\n${line}` };
}

function signInBar({ start, end, username, failed }: SignIn, { title }: Attempt): Bar {
  const label = `${failed ? 'Failed sign-in' : 'Sign-in'} of ${username}, ${seconds(end - start)}\n${title}`;
  return { start, end, kind: failed ? 'failed-sign-in' : 'sign-in', label };
}
