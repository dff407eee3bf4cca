// The one test that the command runs. It lasts until the last page is closed.
import { existsSync } from 'node:fs';
import { loadModule } from '../../adapter/load';
import { passOver } from '../../errors/debug-log';
import { PlainError } from '../../errors/messages';
import type { LanesTest } from '../../fixtures/types';
import { readJob } from '../../playwright/job';
import type { OpenJob } from './command';
import { showRecorder } from './record';

const { fixtures, role, path } = readJob<OpenJob>('open');
const { test } = (existsSync(fixtures) ? await loadModule(fixtures) : {}) as { test?: LanesTest };
if (!test)
  throw new PlainError(`Found no test in ${fixtures}. Pass the file that your specs import with --fixtures FILE.`);

test.use({ signedIn: true, ...(role && { role }) });

test('playwright-lanes open', async ({ page, context, user }) => {
  test.setTimeout(0);
  await page.goto(path);
  console.log(`Signed in as ${user.username} (${user.role}). To record a test, press Record in the Inspector.`);
  console.log('Close the browser or press Ctrl-C when you are done.');

  await showRecorder(page).catch((error: unknown) => {
    if (!page.isClosed()) throw error;
    passOver('showing the recorder', error);
  });
  while (context.pages().length > 0) await new Promise((resolve) => context.pages()[0].once('close', resolve));
});
