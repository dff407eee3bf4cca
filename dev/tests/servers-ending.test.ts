// However a run ends, no server and no data stay.
import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { expect } from '@playwright/test';
import { expectPassed, until } from '../harness/lab';
import { isAlive, isLeft, test } from '../harness/servers';

const WAIT = ['plain', '-g', 'waits'];

test('each signal ends a server behind npm gracefully, and the next run clears up', async ({ site }) => {
  const startWaiting = async (traits) => {
    const earlier = site.notes('waiting').length;
    const run = site.run(WAIT, traits);
    await until(() => site.notes('waiting').length > earlier, 'the test');
    return { run, server: site.notes('start').at(-1) };
  };
  const live = await startWaiting('');
  const foreign = path.join(live.server.folder, '../../not ours');
  mkdirSync(foreign, { recursive: true });
  const ended = [];
  const expectClearedUp = () => {
    const removed = site.notes('removeData').map(({ id }) => id);
    for (const server of ended) expect([isLeft(server), removed.includes(server.id)]).toEqual([false, true]);
    expect([isAlive(live.server), existsSync(live.server.folder), existsSync(foreign)]).toEqual([true, true, true]);
    expect(removed).not.toContain(live.server.id);
  };

  // Each of these runs is also the next run for the one before it.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGKILL']) {
    const { run, server } = await startWaiting('npm,graceful');
    expectClearedUp();
    for (const field of ['id', 'port', 'folder']) expect(server[field]).not.toBe(live.server[field]);

    run.kill(signal);
    await until(() => !isAlive(server), `the end of the server after ${signal}`);
    await run;
    ended.push(server);
    expect(
      site.notes('shut down').map(({ id }) => id),
      signal,
    ).toEqual(ended.map(({ id }) => id));
    expect(existsSync(server.folder), signal).toBe(signal !== 'SIGINT');
  }
  expectPassed(await site.run(['plain', '-g', 'says something']), 1);
  expectClearedUp();

  live.run.kill('SIGKILL');
  await until(() => !isAlive(live.server), 'the end of a server with no gracefulShutdown');
});

test('a program that has taken the port is not taken for the server', { tag: '@full' }, async ({ site }) => {
  const run = site.run(['plain', '-g', 'renames 1'], 'gated seed');
  await until(() => site.notes('seed').length === 1, 'the seed');
  const [{ port, folder }] = site.notes('seed');
  const squatter = createServer((_, response) => response.end()).listen(Number(port), '127.0.0.1');
  await once(squatter, 'listening');
  mkdirSync(path.join(folder, 'go on'));
  const { code, output } = await run.finally(() => squatter.close());
  expect([code, site.slots('start')]).toEqual([1, '']);
  expect(output).toContain(`another program is using 127.0.0.1:${port}`);
});
