import { expect } from '@playwright/test';
import { filesIn, until } from '../harness/lab';
import { repository, run, scratchFolder } from '../harness/processes';
import { test } from '../harness/shop';

const failures = (output) =>
  output.match(/(?<=^FAIL {2}).*(?= \(\d+ ms\)$)/gm)?.map((line) => line.replace(/w0x\w+/, 'USER')) ?? [];

test('the demo passes, and nothing is left behind', { tag: '@full' }, async () => {
  const STATE_DIR = scratchFolder('state');
  const { code, output } = await run(process.execPath, ['dist/cli.mjs', 'doctor'], {
    cwd: repository,
    env: { STATE_DIR },
  });
  expect(code, output).toBe(0);
  expect(output.match(/^ok +(customer|admin): .* \(\d+ ms\)$/gm)).toHaveLength(27);
  expect(output).toContain('All checks passed');
  expect(filesIn(STATE_DIR)).toEqual([]);
});

test('each broken hook fails its own check, with the hook and a remedy', async ({ project, shop }) => {
  // The adapter has a role for each way to be broken.
  const { code, output } = await project.doctor([], { SHOP_BROKEN: '1' });
  expect(code).toBe(1);
  expect(failures(output), output).toEqual([
    'createUser throws: a user is created',
    'isSignedIn is lax: a visitor is not signed in',
    'signIn throws: USER signs in',
    'signIn is silent: isSignedIn agrees for USER',
    'signIn gives only headers: a page has the session',
    'resetUser signs out: two resets leave the session working',
    'resetUser works once: two resets leave the session working',
    'deleteUser throws: the user is deleted',
    'deleteUser does nothing: a deleted user cannot sign in',
    'deleteUser works once: a second delete is harmless',
  ]);
  for (const [, hook, details] of output.matchAll(/^FAIL +(\w+).*\n((?: {8}.*\n){2,})/gm))
    expect(details).toContain(hook);
  expect(output).toContain('The password *** is wrong');

  expect(shop.users.size, 'two each that it cannot delete at all, and one that it fails on').toBe(5);
  await project.accounts(['sweep']);
  expect(shop.users.size).toBe(0);
});

test('it tries each pool account once, and none that a test holds', { tag: '@full' }, async ({ project, shop }) => {
  const env = { ACCOUNTS: shop.pool('ana', 'ben', 'cy'), SHOP_WITHOUT: 'createUser' };
  shop.users.set('ben', 'changed');
  const holder = project.run('simple -g holds', env);
  await until(() => shop.at('/orders').length > 0, 'the test that holds ana');

  const { code, output } = await project.doctor(['--api-only'], env);
  holder.kill('SIGKILL');
  expect(code).toBe(1);
  expect(failures(output)).toEqual(['customer: ben signs in', 'admin: a user is available']);
  expect(output).toMatch(/^skip +customer: ana signs in.*\n +A running test holds this account/m);
  expect(shop.at('/sign-in').map(({ user }) => user)).toEqual(['ana', 'ben', 'cy']);
  expect(output).not.toContain('pool-password');
});

test(
  'with every role in the pool, createUser and deleteUser are still checked',
  { tag: '@full' },
  async ({ project, shop }) => {
    shop.pool('ana', 'boss');
    const ACCOUNTS = 'username,password,role\nana,pool-password,customer\nboss,pool-password,admin';
    shop.interfere = (path) => (path === '/create' ? 500 : undefined);
    expect(failures((await project.doctor(['--api-only'], { ACCOUNTS })).output)).toEqual([
      'customer: a user is created',
    ]);
  },
);

test('a fault in the set-up is named', { tag: '@full' }, async ({ project, shop }) => {
  const failed = async (env, ...args) => failures((await project.doctor(args, env)).output);
  expect(await failed({ SERIAL_WORKERS: 'two' })).toEqual(['the settings are valid']);
  expect(await failed({ STATE_DIR: process.execPath, ACCOUNTS: 'ana' })).toEqual([
    'the pool can be read',
    'the store answers',
  ]);
  expect(
    await failed({ SHOP_USE: '{"video":"on"}', PLAYWRIGHT_BROWSERS_PATH: scratchFolder('none'), BASE_URL: '' }),
  ).toEqual(['ffmpeg records a video', 'the application answers']);
  shop.stop();
  expect(await failed({ BROWSER_PATH: '/no/browser' })).toEqual(['the browser starts', 'the application answers']);
  const { output } = await project.doctor(['--config', 'no-set-up.config.ts']);
  expect(output).toContain('No global set-up calls startRun');
});
