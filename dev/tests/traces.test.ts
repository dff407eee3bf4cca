import { readFileSync } from 'node:fs';
import path from 'node:path';
import { chromium, expect } from '@playwright/test';
import { unzipSync } from 'fflate';
import { findChromium } from '../../lib/browser/find';
import { expectPassed, filesIn, fullOnly, until } from '../harness/lab';
import { repository, run, scratchFolder } from '../harness/processes';
import { freePort } from '../harness/redis';
import { test } from '../harness/shop';
import { textOfTrace } from '../harness/traces';

async function expectToOpen(trace) {
  const port = await freePort();
  const cli = path.join(repository, 'node_modules/@playwright/test/cli.js');
  const viewer = run(process.execPath, [cli, 'show-trace', '--host=127.0.0.1', `--port=${port}`, trace], {
    env: { CI: '1' },
  });
  const browser = await chromium.launch({ executablePath: findChromium(process.env.BROWSER_PATH, false).file });
  try {
    await until(() => viewer.output().includes('Listening on'), 'the viewer');
    const page = await browser.newPage();
    const errors = [];
    page.on('pageerror', (error) => errors.push(error));
    await page.goto(`http://127.0.0.1:${port}`);
    const row = (name) => page.getByRole('treeitem', { name });
    for (const name of [/^Before Hooks/, /^Sign in as ana/])
      await row(name).locator('.codicon-chevron-right').first().click();
    await expect(row(/^Attach "(?!error-context)/)).toHaveCount(0);
    await expect(row(/^Sign in as ana/).getByRole('treeitem', { name: /^Fill "\*\*\*"/ })).toBeVisible();
    await row(/^Fill "\*\*\*"/)
      .last()
      .click();
    const snapshot = page.frameLocator('iframe.snapshot-visible');
    await expect(snapshot.getByRole('heading')).toHaveText('Shop');
    await page.getByRole('tab', { name: /Network/ }).click();
    await page.screenshot({ path: test.info().outputPath('viewer.png') });
    expect(errors).toEqual([]);
  } finally {
    viewer.kill('SIGKILL');
    await browser.close();
  }
}

const PASSWORDS = { long: `zq9hidden "&<\\ é ${'x'.repeat(120)}`, short: '1', 'common word': 'input' };

for (const [kind, password] of Object.entries(PASSWORDS)) {
  test(
    `a ${kind} password is in no copy of a trace, which still opens`,
    fullOnly(kind !== 'long'),
    async ({ project, shop }) => {
      shop.users.set('ana', password);
      const reports = scratchFolder('reports');
      const result = await project.run('simple -g retried --retries=1 --add-reporter=json,html,blob', {
        ACCOUNTS: JSON.stringify([{ username: 'ana', password, totpSecret: 'zq9hiddenTOTP' }]),
        SHOP_WITH: 'form',
        // So that the retry signs in.
        SHOP_WITHOUT: 'isSignedIn',
        SHOP_USE: '{"trace":"on-first-retry"}',
        PLAYWRIGHT_HTML_OUTPUT_DIR: `${reports}/html`,
        PLAYWRIGHT_BLOB_OUTPUT_DIR: `${reports}/blob`,
      });
      expectPassed(result, 1);
      const [trace] = filesIn(result.outputDir).filter((file) => file.endsWith('trace.zip'));
      const copies = filesIn(`${reports}/html/data`).filter((file) => file.endsWith('.zip'));
      const [blob] = filesIn(`${reports}/blob`);
      const inBlob = Object.entries(unzipSync(readFileSync(blob))).filter(([name]) => name.endsWith('.zip'));
      const archives = [...[trace, ...copies].map((file) => readFileSync(file)), ...inBlob.map(([, data]) => data)];
      expect(archives).toHaveLength(3);
      for (const archive of archives) {
        const text = textOfTrace(archive);
        expect(text).toContain('/sign-in');
        expect(/.{0,200}zq9hidden.{0,50}/.exec(text)?.[0]).toBeUndefined();
        expect(text).not.toMatch(
          new RegExp(`"(password|value)\\\\?":\\\\?"${kind === 'long' ? 'zq9' : password}\\\\?"`),
        );
      }
      const events = Buffer.from(unzipSync(readFileSync(blob))['report.jsonl'])
        .toString()
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
      const steps = events.filter(({ method }) => method === 'onStepBegin').map(({ params }) => params.step);
      const signIn = steps.findLast(({ title }) => title === 'Sign in as ana');
      expect(
        steps.filter(({ parentStepId }) => parentStepId === signIn.id),
        'a report has the hook, but not what it types',
      ).toEqual([]);
      await expectToOpen(trace);
    },
  );
}
