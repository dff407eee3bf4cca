// After --convert, each test is the person that it was, and nothing is lost, or else the place is listed.
import { signIn, testConversions } from '../harness/conversion';

const SETUP = "{ name: 'setup', testMatch: '*.setup.ts' }";

/** One signed-in project. `stays` is whether the setup project does, with our `test` in it. */
const config = (stays: boolean) => `
-export default { projects: [${SETUP}, { name: 'a', dependencies: ['setup'], use: { storageState: 'user.json' } }] };
+export default { projects: [${
  stays
    ? `${SETUP}, { name: 'a', dependencies: ['setup'], use: { role: 'user', signedIn: true } }], use: { signedIn: false }`
    : "{ name: 'a', use: { role: 'user' } }]"
}, globalSetup: './fixtures/global-setup.ts' };`;

testConversions({
  'a seed that is signed in stays so': {
    roles: "['user']",
    left: ['seed.setup.ts:3'],
    files: {
      'playwright.config.ts': config(true),
      'auth.setup.ts': signIn("'user.json'"),
      'seed.setup.ts': `
-import { test } from '@playwright/test';
-test.use({ storageState: 'user.json' });
+import { test } from './fixtures';
+test.use({ role: 'user', signedIn: true });
 test('seed', ({ request }) => request.post('/products'));`,
    },
  },

  "a seed that has the suite's own fixtures stays signed out": {
    roles: "['user']",
    files: {
      'playwright.config.ts': config(true),
      'auth.setup.ts': signIn("'user.json'"),
      'support/all.ts': `
-import { test as base } from '@playwright/test';
+import { test as base } from '../fixtures';
 export const test = base.extend({});`,
      'seed.setup.ts': "\n import { test } from '@e2e/all';\n test('seed', ({ request }) => request.post('/users'));",
      'a.spec.ts': "\n import { test } from '@e2e/all';\n test('a', () => {});",
    },
  },

  'a spec that signs in on a signed-out fixture stays signed in': {
    roles: "['user']",
    files: {
      'playwright.config.ts': config(false),
      'auth.setup.ts': signIn("'user.json'"),
      'visitor.ts': `
-import { test as base } from '@playwright/test';
-export const test = base.extend({ storageState: { cookies: [], origins: [] } });
+import { test as base } from './fixtures';
+export const test = base.extend({ signedIn: false });`,
      'a.spec.ts': `
 import { test } from './visitor';
-test.use({ storageState: 'user.json' });
+test.use({ role: 'user', signedIn: true });
 test('a', () => {});`,
    },
  },

  'code that uses the file of a state, and a setup file that is imported': {
    roles: "['user']",
    files: {
      'playwright.config.ts': config(false),
      'auth.setup.ts': `${signIn('authFile')}\n export const authFile = 'user.json';`,
      'token.ts': `
 import fs from 'node:fs';
 import saved from './user.json';
 import { authFile } from './auth.setup';
 export const token = () => fs.readFileSync(authFile);
 export const other = () => fs.readFileSync('prices.json');`,
      'visitor.ts': '\n export const visitor = { storageState: { cookies: [], origins: [] } };',
    },
    left: ['token.ts:2', 'token.ts:4', 'visitor.ts:1'],
  },

  'a workspace whose fixtures and workflow are outside the suite': {
    roles: "['user']",
    folder: 'e2e',
    files: {
      'e2e/playwright.config.ts': config(false),
      'e2e/auth.setup.ts': signIn("'user.json'"),
      'e2e/a.spec.ts': "\n import { test } from '../testing';\n test('a', () => {});",
      'testing.ts': "\n export { test } from '@playwright/test';",
      '.github/workflows/e2e.yml': '\n run: npx playwright test --project setup',
    },
    left: ['a.spec.ts:1', '../.github/workflows/e2e.yml:1'],
  },

  'a setup that prepares a database, and has secrets under other names': {
    roles: "['user']",
    files: {
      'playwright.config.ts': config(false),
      'auth.setup.ts': `
-import { test as setup } from '@playwright/test';
-execSync('npm run migrate');
-setup('sign in', async ({ page }) => {
-  await db.user.upsert({ name: 'ana', hash: 'hunter2' });
-  const code = process.env.CODE ?? \`hunter2\`;
-  await page.goto('/login?key=hunter2');
-  await new LoginPage(page).login('ana.lee', 'hunter2', code);
-  await page.context().storageState({ path: 'user.json' });
-});`,
    },
    extras: ['auth.setup.ts:4', 'auth.setup.ts:2'],
  },

  'a state in a base config': {
    roles: "['user']",
    files: {
      'playwright.config.ts': `
 import { defineConfig } from '@playwright/test';
 import base from './base';
-export default defineConfig(base, { projects: [${SETUP}, { name: 'a', dependencies: ['setup'] }] });
+import type { Options } from './fixtures';
+export default defineConfig<Options>(base, { projects: [{ name: 'a' }], globalSetup: './fixtures/global-setup.ts' });`,
      'base.ts': `
 import { defineConfig } from '@playwright/test';
-export default defineConfig({ use: { storageState: 'user.json' } });
+import type { Options } from './fixtures';
+export default defineConfig<Options>({ use: { role: 'user' } });`,
      'auth.setup.ts': signIn("'user.json'"),
    },
  },

  'settings from a package, which may have a state': {
    roles: "['user']",
    files: {
      'playwright.config.ts': `
 import base from '@company/playwright';
-export default { use: { ...base.use } };
+export default { use: { ...base.use, signedIn: false }, globalSetup: './fixtures/global-setup.ts' };`,
    },
    left: ['playwright.config.ts:2'],
  },
});
