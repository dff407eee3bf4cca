// What a run does at its start, if its Playwright is newer than the engine was tested with.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { request } from '@playwright/test';
import { passingOver } from '../errors/debug-log';
import { warn } from '../errors/messages';
import { playwrightChanged } from '../playwright/changed';
import { isErrorWordingKnown } from '../playwright/error-wording';
import { currentJob } from '../playwright/job';
import { installedPlaywright, isUntested, TESTED_PLAYWRIGHT } from '../playwright/version';
import { stateDirFrom } from '../settings/settings';
import { sharedFolder, writePrivate } from '../state/files';

const UNREAD_ERRORS = "a refused password may be sent again, and an error may show a request's URL and headers";

export async function warnOfNewerPlaywright(configFile: string | undefined): Promise<void> {
  const version = installedPlaywright();
  if (!isUntested(version)) return;
  const isKnown = await isErrorWordingKnown(request).catch(
    passingOver("trying the wording of Playwright's errors", true),
  );
  if (!isKnown) warn(playwrightChanged(UNREAD_ERRORS));

  // The run's own settings will not do: with a server for each worker, their state folder ends with the run.
  const stateDir = stateDirFrom(path.dirname(configFile ?? '.'));
  const suggested = path.join(sharedFolder(stateDir, 'suggested the doctor'), version);
  // A command may not show its runs' output, and the one suggestion would be lost.
  if (currentJob() || existsSync(suggested)) return;
  writePrivate(suggested, '');
  warn(
    `Playwright ${version} is newer than ${TESTED_PLAYWRIGHT}, which playwright-lanes was tested with. ` +
      'Run "npx --no-install playwright-lanes doctor" once to check that they work together.',
  );
}
