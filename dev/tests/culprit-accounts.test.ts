import { cpSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { describeFinding, tryOtherAccounts } from '../../lib/commands/scan/culprit/dirty-accounts';
import { AccountWatch, FailsOnAccounts } from '../../lib/commands/scan/culprit/watch-accounts';
import { engineCommand } from '../harness/engine';
import { test } from '../harness/lab';
import { repository, run, scratchFolder } from '../harness/processes';

test(
  'names an account that an earlier run left dirty, and the test that does it',
  { tag: '@full' },
  async ({ project, server }) => {
    const cwd = scratchFolder('culprit-pool');
    for (const entry of ['fixtures', 'package.json', 'playwright.config.ts']) {
      cpSync(path.join(project, entry), path.join(cwd, entry), { recursive: true });
    }
    cpSync(path.join(repository, 'dev/projects/culprit-pool'), cwd, { recursive: true });
    const inEuros = new Set(['customer1']);
    server.interfere = (route, username) => {
      if (route === '/currency/switch') inEuros.add(username);
      return route === '/currency' && inEuros.has(username) ? 409 : undefined;
    };
    const env = { BASE_URL: server.url, STATE_DIR: path.join(cwd, 'state'), ACCOUNTS: server.pool(1) };
    const { code, output } = await run(process.execPath, [engineCommand, 'culprit', 'prices.spec.ts:6'], { cwd, env });

    expect(code, output).toBe(0);
    expect(output).toContain('The test fails alone on the pool account customer1, and passes on a new user.');
    expect(output).toContain('fails after:\n  [parallel] › tests/parallel/prices.spec.ts:5 › switches the currency\n');
    expect([...server.users.keys()]).toEqual(['customer1']);
  },
);

/** A test that fails on the dirty users, and gets the first account that is not left out. */
function trialsOn(pool: string[], dirty: string[], newUser?: string) {
  let leftOut: string[] = [];
  const alone = async () => {
    const account = pool.find((name) => !leftOut.includes(name));
    const user = account ?? newUser;
    return { fails: !user || dirty.includes(user), accounts: account ? [account] : [], hadUser: user !== undefined };
  };
  return { pool, alone, usernames: () => pool, leftOut: () => leftOut, leaveOut: (names) => void (leftOut = names) };
}

test('a test that fails alone on a pool account is tried on others before it is called broken', async () => {
  const answer = async (...args: Parameters<typeof trialsOn>) =>
    describeFinding(await tryOtherAccounts(trialsOn(...args), ['a']));
  expect(await answer(['a', 'b', 'c'], ['a', 'b'])).toContain('on the pool accounts a, b, and passes on c.');
  expect(await answer(['a', 'b'], ['a', 'new'], 'new')).toContain('on the pool account a, and passes on b.');
  expect(await answer(['a'], ['a'])).toContain('Either the test is broken, or an earlier run has left data');
  expect(await answer(['a'], ['a', 'new'], 'new')).toContain('on the pool account a and on a new user.');
  expect(await answer([...'abcdefg'], [...'abcdefg'])).toContain('accounts a, b, c, d, e, and no clean account');
});

test('tests that only push the victim onto a dirty account are not blamed', async () => {
  const trials = trialsOn(['a', 'b'], ['b']);
  const watch = new AccountWatch(trials, [], async () => {
    const attempt = await trials.alone();
    watch.noteAlone(attempt);
    return attempt;
  });
  watch.noteAlone(await trials.alone());
  await expect(watch.checkWithOthers({ fails: true, accounts: ['b'], hadUser: true })).rejects.toThrow(FailsOnAccounts);
  expect(watch.failedOn).toEqual(['b']);
});
