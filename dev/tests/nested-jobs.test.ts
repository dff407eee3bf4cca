import { existsSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@playwright/test';
import { engineCommand } from '../harness/engine';
import { run, scratchFolder } from '../harness/processes';
import { write } from '../harness/scaffolding';

test("a worker of a command's run can list its file, to replay an earlier step", { tag: '@full' }, async () => {
  const cwd = write(scratchFolder('nested'), {
    'package.json': { type: 'module' },
    'playwright.config.js': "export default { globalSetup: './setup.js', grepInvert: /left out/ };",
    'app.js': "export const app = { roles: ['user'], signIn() {} };",
    'setup.js': `import { startRun } from 'playwright-lanes';
      import { app } from './app.js';
      export default (config) => startRun(app, config);`,
    'a.spec.js': `import { writeFileSync } from 'node:fs';
      import { createTest, createWorkflow } from 'playwright-lanes';
      import { app } from './app.js';
      const test = createTest(app);
      test.describe.serial('workflow', () => {
        const step = createWorkflow(test)();
        test('left out', step(() => writeFileSync('replayed', '')));
        test('selected', step(() => {}));
      });`,
  });
  const env = { STATE_DIR: path.join(cwd, 'state') };
  const { output } = await run(process.execPath, [engineCommand, 'culprit', 'a.spec.js:8'], { cwd, env });
  expect(existsSync(path.join(cwd, 'replayed')), output).toBe(true);
});
