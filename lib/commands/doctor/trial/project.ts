// The doctor's throwaway project. It is copied out of node_modules, where Playwright would treat its fixtures and steps
// differently from a user's. It uses only what a user can use, and needs no browser.
import { randomUUID } from 'node:crypto';
import { cpSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type * as Playwright from '@playwright/test';
import type { TestCase, TestResult } from '@playwright/test/reporter';
// eslint-disable-next-line lanes/folder-order -- This is a project, so it sees the engine through its main entry.
import type * as Lanes from '../../../index';
import { FILES, GROUPS, type TrialSetup } from './protocol';

const folder = import.meta.dirname;
const { engine, baseURL, password } = JSON.parse(readFileSync(path.join(folder, FILES.setup), 'utf8')) as TrialSetup;
const load = createRequire(engine);
const { expect } = load('@playwright/test') as typeof Playwright;
export const lanes = load(engine) as typeof Lanes;

lanes.loadSettings(folder);

export const config: Playwright.PlaywrightTestConfig = {
  globalSetup: './global-setup.mjs',
  // Playwright would otherwise compile a built engine that is outside node_modules.
  build: { external: ['**/dist/*.cjs'] },
  workers: 1,
  grepInvert: /left out/,
  reporter: [['dot'], ['json', { outputFile: FILES.json }], ['blob', { outputFile: FILES.blob }], ['./reporter.mjs']],
  use: { baseURL, trace: 'on' },
};

/** The address that each user's sign-in went to. */
const signedInAt = new Map<string, string>();

const app = lanes.defineApp({
  roles: ['pooled', 'created'],
  accounts: [{ username: 'trial', password, role: 'pooled' }],
  identity: () => ({ password }),
  createUser() {},
  async signIn({ user, request }) {
    // A step with the password in its title stands in for a page's `fill`.
    const response = await test.step(`Type ${password}`, () => request.post('sign-in', { data: user }));
    signedInAt.set(user.username, response.url());
  },
});

export const test: Lanes.LanesTest<'pooled' | 'created'> = lanes.createTest(app);
export const globalSetup = (config: Playwright.FullConfig) => lanes.startRun(app, config);

/** Like Allure's, it takes a trace as soon as it is told of it. */
export class CopyingReporter {
  onTestEnd(_: TestCase, { attachments }: TestResult) {
    for (const { name, path: file } of attachments) {
      if (name === 'trace' && file) cpSync(file, path.join(folder, FILES.traces, randomUUID()));
    }
  }
}

export function declareTests(): void {
  test('a pool account signs in', ({ request: _ }) => {});

  // With `freshUser`, a test or hook that is taken for a separate one gets another user.
  test.describe.serial(GROUPS.serial, () => {
    test.use({ freshUser: true, resetUser: 'per-block' });
    let username: string;
    test('first', ({ user }) => void (username = user.username));
    test('second', ({ user }) => expect(user.username, 'The second test got another user.').toBe(username));
  });

  test.describe(GROUPS.afterAll, () => {
    test.use({ freshUser: true });
    let username: string;
    test('last', ({ user }) => void (username = user.username));
    test.afterAll(({ user }) => expect(user.username, 'The hook got another user.').toBe(username));
  });

  test.describe(GROUPS.beforeAll, () => {
    test.use({ role: 'created', baseURL: `${baseURL}/group/` });
    test.beforeAll(({ user, request: _ }) => {
      expect(signedInAt.get(user.username), "signIn did not get the group's baseURL.").toContain('/group/');
    });
    test('first', () => {});
  });

  test.describe.serial(GROUPS.replay, () => {
    const step = lanes.createWorkflow(test)();
    const nothing = () => {};
    test.describe('inner', () => {
      test.use({ locale: 'de-DE' });
      test('left out', step(nothing));
    });
    test('selected', step(nothing));
  });
}
