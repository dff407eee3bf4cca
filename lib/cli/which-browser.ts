// For setup.mjs: prints the browser that headless tests would use, or nothing.
import { findChromium } from '../browser/find';
import { messageOf } from '../messages';
import { loadSettings } from '../settings/settings';

try {
  console.log(findChromium(loadSettings('.').browserPath, false)?.file ?? '');
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
