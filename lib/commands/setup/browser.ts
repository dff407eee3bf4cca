import { chromium } from '@playwright/test';
import { findChromium, isProgram, ownChromiums } from '../../browser/find';
import { messageOf, warn } from '../../errors/messages';
import { isAlpine } from '../../state/alpine';
import { rmSync } from '../../state/retrying-fs';
import { canDownload, installWithApt, installWithPlaywright, isRoot } from './installers';
import { unlessFailedRecently } from './notes';

/**
 * On CI, Playwright's own browser comes first: its version is fixed by the lock file, while the runner's changes with
 * the image. Elsewhere a browser that is already installed saves the download.
 */
export async function setUpBrowser(browserPath: string | undefined): Promise<void> {
  const find = () => findChromium(browserPath, false);
  const found = find();
  if (found && (browserPath || found.playwrightsOwn || !process.env.CI)) return;

  if (found) {
    if (canDownload() && (await unlessFailedRecently('chromium', installOwn))) return;
    warn(`Playwright's own browser is not installed, so tests will use ${found.file}.`);
    return;
  }
  const installSystems = () => installWithApt('chromium-headless-shell');
  for (const install of process.env.CI ? [installOwn, installSystems] : [installSystems, installOwn]) {
    if ((await install()) && find()) return;
  }
  throw new Error(
    isAlpine()
      ? 'Playwright has no browser for Alpine Linux. Run "apk add chromium ffmpeg", or use an image based on Debian.'
      : 'No browser could be installed. Install Chrome or Chromium, and set BROWSER_PATH to it.',
  );
}

async function installOwn(): Promise<boolean> {
  if (!canDownload()) return false;
  const missing = ownChromiums().filter(({ file }) => !isProgram(file));
  // The download is first, so that a machine that cannot reach it gets no system libraries that it will not use.
  await installWithPlaywright(['install', 'chromium']);
  if (!findChromium(undefined, false)?.playwrightsOwn) return false;
  // System libraries need root, or the password-free sudo of a CI machine.
  if (isRoot() || process.env.CI) await installWithPlaywright(['install-deps', 'chromium']);
  try {
    await (await chromium.launch()).close();
    return true;
  } catch (error) {
    warn(`Playwright's own browser does not start. Run "npx playwright install --with-deps chromium".`);
    console.warn(messageOf(error));
    // Tests would choose it over a browser that works.
    for (const { folder } of missing) rmSync(folder, { recursive: true, force: true });
    return false;
  }
}
