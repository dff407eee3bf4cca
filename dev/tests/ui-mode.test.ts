// Playwright's UI mode, in a real browser, on a new project.
import path from 'node:path';
import { expect, mergeTests } from '@playwright/test';
import { until } from '../harness/lab';
import { repository, run, scratchFolder } from '../harness/processes';
import { scaffold, write } from '../harness/scaffolding';
import { test as withShop } from '../harness/shop';
import { browser } from '../harness/timeline';

const test = mergeTests(withShop, browser);

const adapter = (route: string) => `import { defineApp } from 'playwright-lanes';
  const route = '${route}';
  export const app = defineApp({
    roles: ['customer'],
    signIn: async ({ user, request }) => void (await request.post(route, { data: user, failOnStatusCode: true })),
  });`;

test(
  'UI mode follows a fixed adapter, and .env after Reload',
  { tag: '@full' },
  async ({ viewer, shop, otherShop }) => {
    const cwd = scratchFolder('ui');
    await scaffold(cwd, '.', '--blank');
    const envFor = (server, username) => `BASE_URL=${server.url}\nACCOUNTS='${server.pool(username)}'\n`;
    write(cwd, { '.env': envFor(shop, 'ana'), 'fixtures/app.ts': adapter('/wrong') });
    const cli = path.join(repository, 'node_modules/@playwright/test/cli.js');
    // It would open a tab in the desktop's browser.
    const env = { STATE_DIR: scratchFolder('state'), BROWSER: 'true', DISPLAY: '' };
    const ui = run(process.execPath, [cli, 'test', '--ui-host=127.0.0.1', '--ui-port=0'], { cwd, env });
    try {
      await until(() => /Listening on \S+\s/.test(ui.output()), 'UI mode');
      await viewer.goto(/Listening on (\S+)/.exec(ui.output())[1]);
      const row = viewer.getByRole('treeitem', { name: 'opens the home page' });
      const runUntil = async (icon: string) => {
        await expect(row).toBeVisible();
        await viewer.getByRole('button', { name: 'Run all' }).click();
        await expect(row).toHaveAccessibleName(new RegExp(`icon-${icon}`));
      };

      await expect(viewer.getByText('Projects: parallel')).toBeVisible();
      await viewer.getByRole('button', { name: 'Toggle output' }).click();
      const notice = 'Click "Projects" to tick the others: parallel, serial.';
      await expect(viewer.getByText(notice)).toBeVisible();
      expect(ui.output()).toContain(notice);

      await runUntil('error');
      expect(shop.at('/wrong')).not.toEqual([]);

      write(cwd, { 'fixtures/app.ts': adapter('/sign-in') });
      await runUntil('check');
      expect(shop.at('/').at(-1).user).toBe('ana');

      shop.stop();
      write(cwd, { '.env': envFor(otherShop, 'ben') });
      await viewer.getByRole('button', { name: 'Reload' }).click();
      await expect(viewer.getByText('Changed in .env: BASE_URL, ACCOUNTS.')).toBeVisible();
      await expect(row).toHaveAccessibleName(/icon-circle-outline/);
      await runUntil('check');
      expect(otherShop.at('/').at(-1).user).toBe('ben');
    } finally {
      ui.kill('SIGINT');
      await ui;
    }
  },
);
