// What people leave in, or leave out, when they add the fixtures to a suite.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { engineCommand } from '../harness/engine';
import { errorsOf, test as withLab } from '../harness/lab';
import { playwrightTest, repository, run, scratchFolder } from '../harness/processes';
import { assemble } from '../harness/project';
import { test } from '../harness/shop';

test.describe('mistakes', { tag: '@full' }, () => {
  withLab("one project's missing browser is not blamed on the account", async ({ lab, server }) => {
    const env = { ACCOUNTS: server.pool(1), LAB_SIGN_IN: 'storage', LAB_TESTS: '1' };
    const { tests, output } = await lab.run('plain -c missing-browser.config.ts --workers=1', env);
    expect(
      tests.map(({ status }) => status),
      output,
    ).toEqual(['unexpected', 'expected']);
    expect(tests[0].results[0].errors[0].message).toContain('/no/firefox');
  });

  test('the doctor names a missing browser, an old sign-in and an unconverted spec', async ({ project, shop }) => {
    const storageState = path.join(scratchFolder('state'), 'user.json');
    const env = { SHOP_USE: JSON.stringify({ storageState }) };
    const missing = await project.doctor(['--api-only'], env);
    expect(missing.output).toMatch(/^FAIL +the storageState can be read.*\n.*user\.json/m);

    const cookie = { name: 'sid', value: shop.signIn('boss'), domain: '127.0.0.1', path: '/', expires: -1 };
    writeFileSync(
      storageState,
      JSON.stringify({ cookies: [{ ...cookie, httpOnly: true, secure: false, sameSite: 'Lax' }] }),
    );
    const { output } = await project.doctor(['--config', 'two-browsers.config.ts'], env);
    expect(output).toMatch(/^FAIL +firefox starts/m);
    expect(output).toMatch(/^FAIL +customer: the storageState holds no sign-in.*\n.*the cookie "sid"/m);
    expect(output).toMatch(/so they get no user.*\n +tests\/unconverted.spec.ts\n(?! )/);
  });

  test('a BASE_URL that the config does not use is named, and so is a baseURL that is no address', async ({
    project,
  }) => {
    const args = ['--config', 'no-address.config.ts'];
    const unused = 'BASE_URL is set, but the config has no baseURL';
    expect((await project.doctor([...args, '--api-only'])).output).toContain(unused);
    const first = async (env) => errorsOf(await project.run(`simple -g first ${args.join(' ')}`, env), 'first');
    expect(await first({})).toContain(unused);
    expect(await first({ SHOP_BASE_URL: 'localhost:3000' })).toContain('baseURL must be a URL that starts with');
  });

  test('a command in a subfolder is told where to run', async () => {
    const cwd = path.join(assemble('sign-ins', path.join(repository, 'dev/projects/sign-ins')), 'tests');
    const doctor = await run(process.execPath, [engineCommand, 'doctor'], { cwd });
    const tests = await playwrightTest(['simple', '-g', 'first'], { cwd });
    for (const { output } of [doctor, tests]) expect(output).toContain('There is no playwright.config in this folder');
  });
});
