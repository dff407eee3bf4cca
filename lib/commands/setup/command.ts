import { usesSeleniumGrid } from '../../browser/remote';
import { loadSettings } from '../../settings/settings';
import { parseArguments } from '../arguments';
import { setUpBrowser } from './browser';
import { setUpFfmpeg } from './ffmpeg';

export async function setup(args: string[]): Promise<void> {
  parseArguments('Usage: npx --no-install playwright-lanes setup', { args });
  const { browserPath } = loadSettings('.');
  // A Playwright server runs the browser and records the videos on its own machine.
  if (process.env.PW_TEST_CONNECT_WS_ENDPOINT) return;
  if (!usesSeleniumGrid()) await setUpBrowser(browserPath);
  await setUpFfmpeg();
}
