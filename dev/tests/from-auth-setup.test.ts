import { once } from 'node:events';
import { createServer } from 'node:net';
import path from 'node:path';
import { expect } from '@playwright/test';
import { findChromium } from '../../lib/browser/find';
import { commitAll } from '../harness/conversion';
import { expectPassed } from '../harness/lab';
import { byPath, codeBlocks, diffSides, readPage, section } from '../harness/manual';
import { playwrightTest, repository, scratchFolder } from '../harness/processes';
import { scaffold, snapshot, succeed, test, write } from '../harness/scaffolding';

const SPECS = 5;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Plain Playwright does not look for a system browser, which may be the only one here. */
function configWithBrowser() {
  const { file } = findChromium(process.env.BROWSER_PATH, false);
  return `import config from './playwright.config';
    export default { ...config, use: { ...config.use, launchOptions: { executablePath: ${JSON.stringify(file)} } } };`;
}

test('the suite of "From auth.setup.ts" passes before and after its steps', { tag: '@full' }, async () => {
  const port = await freePort();
  const page = readPage('docs/from-auth-setup.md').replaceAll('127.0.0.1:3000', `127.0.0.1:${port}`);
  const blocks = (heading, language) => codeBlocks(section(page, heading), language);
  const demo = JSON.stringify(path.join(repository, 'demo/server.ts'));
  const specsBefore = diffSides(page, 'before').map((code) => code.replace("'../fixtures'", "'@playwright/test'"));
  const cwd = write(scratchFolder('auth-setup'), {
    'package.json': {
      scripts: { start: `node --import tsx ${demo} --port ${port} --exit-with-parent` },
      devDependencies: { '@playwright/test': '^1.66.1' },
    },
    'plain.config.ts': configWithBrowser(),
    ...byPath([...blocks('The suite before', 'ts'), ...blocks('Seeded data', 'ts'), ...specsBefore]),
  });
  const env = { STATE_DIR: scratchFolder('state') };
  const follow = (command) => succeed(cwd, command.trim(), env);
  const runTests = (...args) => playwrightTest([...args, '--timeout=90000'], { cwd, env });

  await test.step('before', async () => {
    expectPassed(await runTests('--config=plain.config.ts'), SPECS + 3);
  });

  await test.step('the steps', async () => {
    commitAll(write(cwd, { '.gitignore': 'playwright/.auth\n.env\naccounts.csv\n' }));
    // The packed engine is already installed in a folder above the project.
    const { code, output } = await scaffold(cwd, '.', '--convert');
    expect(code, output).toBe(0);
    expect(snapshot(cwd)).toMatchObject(byPath(diffSides(section(page, '1. Convert'), 'after')));
    expect(output.match(/\S+:\d+$/gm)).toEqual([
      'tests/auth.setup.ts:13',
      'tests/two-users.spec.ts:5',
      'tests/two-windows.spec.ts:5',
    ]);
    write(cwd, {
      ...byPath([...blocks('2. Fill in the adapter', 'ts'), ...diffSides(page, 'after')]),
      'accounts.csv': blocks('3. List the accounts', 'csv')[0],
      '.env': blocks('3. List the accounts', 'ini')[0],
    });
    expect(await follow(blocks('3. List the accounts', 'sh')[0])).toContain('All checks passed');
    await follow(blocks('4. Change what is left to you', 'sh')[0]);
  });

  const options = blocks('5. Run the tests', 'sh')[0].match(/--\S+/g);

  await test.step('after', async () => {
    const after = await runTests(...options);
    expectPassed(after, SPECS + 1);
    expect(after.output).not.toMatch(/storageState/);
    const specs = after.tests.filter(({ projectName }) => projectName === 'chromium');
    expect(new Set(specs.map(({ results }) => results[0].parallelIndex)).size).toBe(3);
    expect(after.output).toMatch(/[34] pool accounts used/);
  });

  await test.step('the server has new data, and the saved session is replaced', async () => {
    const again = await runTests('-g', 'opens the admin area');
    expectPassed(again, 2);
    expect(again.output).toContain('1 sign-in');
  });
});
