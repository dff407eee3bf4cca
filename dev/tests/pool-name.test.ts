// Two deployments, each with a server of its own, that have the same accounts.
import { expect } from '@playwright/test';
import { expectPassed, test as base, until } from '../harness/lab';
import { LabServer } from '../harness/lab-server';

const test = base.extend({
  preview: async ({}, use) => {
    const preview = await new LabServer().start();
    await use(preview);
    preview.stop();
  },
});

test(
  'with one POOL_NAME they take turns, and without it they are warned',
  { tag: '@full' },
  async ({ lab, server, preview }) => {
    const env = { ACCOUNTS: server.pool(1), LAB_TESTS: '1' };
    preview.pool(1);
    const holder = lab.run('plain', { ...env, POOL_NAME: 'shop', LAB_GATE: 'hold' });
    await until(() => server.works.length === 1, 'the holder');
    const there = (POOL_NAME) => lab.run('plain', { ...env, BASE_URL: preview.url, POOL_NAME });

    const unnamed = await there(undefined);
    expectPassed(unnamed, 1);
    expect(unnamed.output).toContain(`A run against ${server.url} also has "customer1" in its pool`);

    const waiter = there(' Shop');
    await until(() => waiter.output().includes('is waiting') || preview.works.length > 1, 'the waiter');
    expect(preview.works).toHaveLength(1);
    server.gate('hold').open();
    for (const run of [await holder, await waiter]) {
      expectPassed(run, 1);
      expect(run.output).not.toContain('also has');
    }
  },
);

test(
  'a left-over user is deleted where it was made, or given up',
  { tag: '@full' },
  async ({ lab, server, preview }) => {
    const env = { POOL_NAME: 'shop', LAB_TESTS: '2' };
    preview.interfere = (route) => (route === '/delete' ? 503 : undefined);
    await lab.run('plain --workers=2', { ...env, BASE_URL: preview.url, LAB_GATE: 'both', LAB_MEET: '2' });
    const [first, second] = preview.users.keys();
    preview.interfere = (route, username) => (route === '/delete' && username === second ? 503 : undefined);
    expectPassed(await lab.run('plain --workers=1', env), 2);
    expect([...preview.users.keys()]).toEqual([second]);
    expect(server.usernames('/delete').filter((name) => [first, second].includes(name))).toEqual([]);

    expect((await lab.accounts([], env)).output).toMatch(new RegExp(`${second} .* at ${preview.url}.*forget`, 's'));
    const forget = () => lab.accounts(['forget', preview.url], env);
    expect(await forget()).toEqual({ code: 0, output: `Removed from the ledger, but not deleted:\n  ${second}\n` });
    expect(await forget()).toMatchObject({ code: 1, output: expect.stringContaining('No left-over user') });
  },
);
