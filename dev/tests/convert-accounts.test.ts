// What --convert says of the places that count on the old account, and of suites that no user can help.
import { expect } from '@playwright/test';
import { convertFiles } from '../harness/conversion';
import { scaffold, snapshot, test } from '../harness/scaffolding';

const PLAYWRIGHT = "import { test } from '@playwright/test';";
const placesOf = (output, advice) =>
  new RegExp(`^ {2}${advice}.*\\n((?: {4}.*\\n)+)`, 'm').exec(`${output}\n`)?.[1].trim().split(/\s+/) ?? [];

test('it lists set-ups, teardowns, tests and seeds that count on the old account', async ({ outside }) => {
  const { code, output } = await convertFiles(outside, {
    'playwright.config.ts': `const use = { storageState: '.auth/user.json' };
export default {
  globalTeardown: './last.ts',
  projects: [
    { name: 'auth', testMatch: 'auth.setup.ts' },
    { name: 'data', testMatch: 'data.setup.ts', use, dependencies: ['auth'], teardown: 'clean' },
    { name: 'clean', testMatch: 'clean.ts' },
    { name: 'more', testMatch: 'more.setup.ts', dependencies: ['auth'] },
    { name: 'chromium', use, dependencies: ['data', 'more'] },
  ],
};`,
    'settings.ts': "export const settings = { email: process.env.EMAIL ?? 'ana@example.test', password: 'hunter2' };",
    'enter.ts': `export async function enter(page, email, password) {
  await page.getByLabel('Email').fill(email);
  await page.getByLabel('Password').fill(password);
}`,
    'auth.setup.ts': `${PLAYWRIGHT}
import { enter } from './enter';
import { settings } from './settings';
test('sign in', async ({ page }) => {
  await enter(page, settings.email, settings.password);
  await page.context().storageState({ path: '.auth/user.json' });
});`,
    'data.setup.ts': `${PLAYWRIGHT}
test('seed', async ({ request }) => void (await request.post('/api/notes')));
test('no client', async () => {});`,
    'clean.ts': `${PLAYWRIGHT}
test.use({ storageState: '.auth/user.json' });
test('clean', async ({ request }) => void (await request.delete('/api/notes')));`,
    'more.setup.ts': `${PLAYWRIGHT}
test('as the saved user', async ({ browser }) => void (await browser.newContext({ storageState: '.auth/user.json' })));
test('by password', async ({ request }) => {
  await request.post('/api/session', { data: { email: 'boss@example.test', password: 'hunter2' } });
});`,
    'a.spec.ts': `${PLAYWRIGHT}
import { enter } from './enter';
import { settings } from './settings';
test('old account', async ({ page }) => {
  await enter(page, settings.email, settings.password);
});
test('new account', async ({ page }) => {
  const email = \`\${Date.now()}@example.test\`;
  await enter(page, email, 'hunter2');
});
test('page object', async ({ loginPage }) => loginPage.signInAs('bo@example.test', 'hunter2'));
test('invites', async ({ page, account }) => {
  await enter(page, account.name, account.word);
  await page.getByLabel('Email to invite').fill(\`\${Date.now()}@example.test\`);
});
test('by phone', ({ page }) => page.getByLabel('SMS code').fill('0000'));
test('no sign-in', async ({ page }) => void (await page.goto('/')));`,
    'last.ts': `import { request } from '@playwright/test';
export default async () => (await request.newContext()).post('/api/session', { data: { password: 'hunter2' } });`,
    'db/todos.yml': 'owner: ana@example.test',
    'prisma/seed.ts': "import { settings } from '../settings';\nawait notes.create({ owner: settings.email });",
    'db/notes.sql': "INSERT INTO notes VALUES ('joana@example.test');\nINSERT INTO notes VALUES ('bo@example.test');",
  });
  expect(code, output).toBe(0);
  expect
    .soft(placesOf(output, 'This set-up or teardown acted'))
    .toEqual(['clean.ts:3', 'data.setup.ts:2', 'more.setup.ts:2']);
  expect.soft(placesOf(output, 'This set-up or teardown signs in')).toEqual(['last.ts:2', 'more.setup.ts:4']);
  expect
    .soft(placesOf(output, 'This test signs in'))
    .toEqual(['a.spec.ts:5', 'a.spec.ts:11', 'a.spec.ts:13', 'a.spec.ts:16']);
  expect.soft(placesOf(output, 'This seed')).toEqual(['db/notes.sql:2', 'db/todos.yml:1', 'prisma/seed.ts:2']);
  expect.soft(output).toContain('data that belongs to the old account');
  expect.soft(output).not.toContain('hunter2');
});

const spec = (code) => `${PLAYWRIGHT}\nimport { prepare } from './prepare';\n${code}\ntest('a', () => {});`;
const BASE = {
  'playwright.config.ts': 'export default {};',
  'prepare.ts': "export const prepare = ({ page }) => page.goto('/_e2e/restore-sqlite-snapshot');",
};

test('a suite that resets the database is pointed to servers, and nothing is written', async ({ outside }) => {
  const resets = [
    'test.beforeEach(prepare);',
    "test.afterEach(({ request }) => request.post('/api/reset'));",
    "test('b', async () => execSync('pg_restore --clean app.dump'));",
    "test.beforeEach(() => fs.copyFileSync('seed.db', 'data/app.db'));",
    'test.beforeEach(async () => await resetTestDB());',
    'test.beforeEach(() => prisma.note.deleteMany());',
    "test.beforeAll(() => execSync('npx prisma migrate reset --force'));",
    'test.beforeEach(() => sql`TRUNCATE users, notes CASCADE`);',
    "test.beforeEach(({ request }) => request.post('/api/testing/reset'));",
    'test.extend({ clean: [async ({}, use) => use(await db.reset()), { auto: true }] });',
  ];
  for (const [index, reset] of resets.entries()) {
    const folder = `${outside}/${index}`;
    const files = { ...BASE, 'a.spec.ts': spec(reset) };
    const { code, output } = await convertFiles(folder, files);
    expect.soft(output, reset).toMatch(/^Nothing was written.*\n +a.spec.ts:3\n.*\n.*--server-per-worker/);
    expect.soft([code, snapshot(folder)]).toEqual([1, { ...files, 'package.json': expect.any(String) }]);
  }
  const { output } = await scaffold(`${outside}/0`, '.', '--convert', '--force');
  expect(placesOf(output, 'This seems to reset')).toEqual(['a.spec.ts:3']);
});

test("one spec that resets the database is listed, and a reset of a user's data is not", async ({ outside }) => {
  const { code, output } = await convertFiles(outside, {
    ...BASE,
    'a.spec.ts': spec('test.beforeEach(prepare);'),
    'b.spec.ts': spec(
      "test.beforeEach(async ({ page }) => { await resetCart(); await page.goto('/reset-password'); });",
    ),
    'd.spec.ts': spec("test.beforeEach(({ page }) => page.click('text=Clear all data'));"),
    'own.ts': `${PLAYWRIGHT}\nexport const own = test.extend({ unused: async ({}, use) => use(await db.reset()) });`,
    'c.spec.ts': spec("test.beforeEach(({ page }) => page.getByText('Reset database').waitFor());"),
  });
  expect(code, output).toBe(0);
  expect(placesOf(output, 'This seems to reset')).toEqual(['a.spec.ts:3', 'own.ts:2']);
});
