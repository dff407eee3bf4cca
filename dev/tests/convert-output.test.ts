// What --convert tells the user of a set-up whose steps are in functions of its own.
import { expect } from '@playwright/test';
import { convertFiles } from '../harness/conversion';
import { test } from '../harness/scaffolding';

const FILES = {
  '.gitignore': '.auth',
  '.auth/user.json': '{}',
  'playwright.config.ts': `export default {
  workers: 1,
  projects: [
    { name: 'setup', testMatch: /auth\\.setup\\.ts/ },
    { name: 'chromium', dependencies: ['setup'], testIgnore: /auth\\.setup\\.ts/ },
  ],
};`,
  'auth.setup.ts': `import { test as setup } from '@playwright/test';
async function fillForm(page, address, word) {
  await page.getByLabel('Email').fill(address);
  await page.getByLabel('Password').fill(word);
  await page.getByRole('button').click();
}
async function enter(page, who, secret, path) {
  await fillForm(page, who, secret);
  await page.request.patch('/api/tour', { data: { key: 'hunter2-key' } });
  await page.context().storageState({ path });
}
setup('user', async ({ page }) => enter(page, 'ana@example.test', 'hunter2-a', '.auth/user.json'));
setup('admin', async ({ page }) => enter(page, 'boss@example.test', 'hunter2-b', '.auth/admin.json'));`,
  'a.spec.ts': `import { test } from '@playwright/test';
// Signed in by auth.setup.ts.
test.use({ storageState: '.auth/user.json' });
test('a', async ({ browser }) => {
  await browser.newContext({ storageState: '.auth/admin.json' });
  console.log('boss@example.test', 'see oauth.setup.ts');
});`,
};

test('--convert follows a sign-in through its functions, and lists what it has made stale', async ({ outside }) => {
  const { code, output, adapter, left, extras } = await convertFiles(outside, FILES);
  expect(code, output).toBe(0);

  expect.soft(adapter).toContain("roles: ['user', 'admin'],");
  expect.soft(adapter).toContain('enter(page, user.email, user.password,');
  expect.soft(adapter).toMatch(/its function enter:.*its function fillForm:.*getByLabel\('Password'\)/s);
  expect.soft(adapter + output).not.toContain('hunter2');
  expect.soft(extras).toEqual(['auth.setup.ts:9']);
  expect.soft(left, output).toEqual(['a.spec.ts:5', 'a.spec.ts:6', 'a.spec.ts:2', 'playwright.config.ts:6']);
  expect.soft(output).toMatch(/Delete the saved sessions.*\n +\.auth\/user\.json\n\d/);
  expect.soft(output).toContain('raise "workers: 1" in playwright.config.ts');
});
