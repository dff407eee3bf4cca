// However a run ends, no server and no data stay.
import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { expect } from '@playwright/test';
import { expectPassed, fullOnly, until } from '../harness/lab';
import { isAlive, isLeft, test } from '../harness/servers';

const WAIT = ['plain', '-g', 'waits'];

for (const signal of ['SIGKILL', 'SIGTERM', 'SIGINT']) {
  test(
    `${signal} ends a server behind npm gracefully, and the next run clears up`,
    fullOnly(signal !== 'SIGKILL'),
    async ({ site }) => {
      const live = site.run(WAIT);
      await until(() => site.notes('waiting').length === 1, 'the live run');
      const ended = site.run(WAIT, 'npm,graceful');
      await until(() => site.notes('waiting').length === 2, 'the other run');
      const [ofLive, ofEnded] = site.notes('start');
      for (const field of ['id', 'port', 'folder']) expect(ofLive[field]).not.toBe(ofEnded[field]);

      ended.kill(signal);
      await until(() => !isAlive(ofEnded), 'the end of the server');
      await ended;
      expect(site.notes('shut down').map(({ id }) => id)).toEqual([ofEnded.id]);
      expect(existsSync(ofEnded.folder)).toBe(signal !== 'SIGINT');

      const foreign = path.join(ofEnded.folder, '../../not ours');
      mkdirSync(foreign, { recursive: true });
      expectPassed(await site.run(['plain', '-g', 'says something']), 1);
      const removed = site.notes('removeData').map(({ id }) => id);
      expect([isLeft(ofEnded), removed.includes(ofEnded.id)]).toEqual([false, true]);
      expect([isAlive(ofLive), existsSync(ofLive.folder), existsSync(foreign)]).toEqual([true, true, true]);
      expect(removed).not.toContain(ofLive.id);
      live.kill('SIGKILL');
      await until(() => !isAlive(ofLive), 'the end of a server with no gracefulShutdown');
    },
  );
}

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
