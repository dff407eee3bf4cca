// playwright-lanes open, on a real screen.
import { expect, mergeTests } from '@playwright/test';
import { findChromium } from '../../lib/browser/find';
import { test as withDisplay } from '../harness/display';
import { expectPassed, until } from '../harness/lab';
import { test as withShop } from '../harness/shop';

const test = mergeTests(withShop, withDisplay);
/** In a window's title. Debian's browser is Chromium, and Playwright's own is Google Chrome for Testing. */
const BROWSER_NAME = '(Chromium|Google Chrome)';
const full = { tag: '@full' };

async function untilRecorderShows(display, opening) {
  let hasEnded = false;
  void opening.then(() => (hasEnded = true));
  await until(async () => hasEnded || (await display.windows('Playwright Inspector')).length, 'the recorder');
  expect(hasEnded, opening.output()).toBe(false);
}

test(
  'a pool account is held while its window is open, and its session is kept',
  full,
  async ({ project, shop, display }) => {
    const env = { ACCOUNTS: shop.pool('ana'), SHOP_WITH: 'cookie,rotatingKeys' };
    const opening = project.open(['/rotating'], { ...env, ...display.env });
    await untilRecorderShows(display, opening);
    await until(() => shop.at('/refresh').length, 'the page');
    expect(shop.at('/rotating').map(({ user }) => user)).toEqual(['ana']);
    expect((await project.accounts([], env)).output).toMatch(/Held:\n +ana .*"playwright-lanes open"/);

    let window;
    await until(async () => ([window] = await display.windows(`rotating - ${BROWSER_NAME}`)).length, 'the window');
    await display.press(window, 'ctrl+w');
    expect(await opening).toEqual({ code: 0, output: expect.stringContaining('Signed in as ana (customer).') });
    expect(await display.windows(`Inspector|${BROWSER_NAME}`)).toEqual([]);
    expectPassed(await project.run('rotating -g usual.1', { ...env, ACCOUNT_WAIT_SECONDS: '0' }), 1);
    expect([shop.at('/sign-in').length, shop.replays]).toEqual([1, []]);
  },
);

test('a created user is deleted on Ctrl-C', full, async ({ project, shop, display }) => {
  // A headless shell, as a user may have set for tests, has no window.
  const BROWSER_PATH = findChromium(undefined, false).file;
  const opening = project.open(['--role', 'admin', '/see/opened'], { ...display.env, BROWSER_PATH });
  await untilRecorderShows(display, opening);
  const [username] = shop.users.keys();
  expect(shop.at('/see/opened').map(({ user }) => user)).toEqual([username]);

  opening.kill('SIGINT');
  const { code, output } = await opening;
  expect(output).toContain(`Signed in as ${username} (admin).`);
  expect(output).not.toMatch(/error|interrupted/i);
  expect([code, [...shop.users], await display.windows(`Inspector|${BROWSER_NAME}`)]).toEqual([0, [], []]);
});

test('the window stays open when the output has no reader', full, async ({ project, shop, display }) => {
  const opening = project.open(['/see/opened'], display.env, { isUnread: true });
  await untilRecorderShows(display, opening);
  opening.kill('SIGINT');
  expect(await opening).toEqual({ code: 0, output: expect.stringContaining('deleteUser ran for 1') });
  expect([...shop.users]).toEqual([]);
});

test('a mistake is named before any user is made', full, async ({ project, shop, display }) => {
  const mistakes = [
    [['--role', 'owner'], 'There is no role "owner"'],
    [['--project', 'phone'], 'Choose a project with --project'],
    [['--fixtures', 'fixtures/app.ts'], 'Pass the file that your specs import with --fixtures FILE'],
    [['admin', '/'], 'put -- before any option'],
    [[], 'There is no display', { DISPLAY: '', WAYLAND_DISPLAY: '' }],
  ];
  for (const [args, message, env] of mistakes) {
    expect(await project.open(args, env ?? display.env)).toEqual({ code: 1, output: expect.stringContaining(message) });
  }
  expect(shop.at('/create')).toEqual([]);
});
