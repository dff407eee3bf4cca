import { spawnSync } from 'node:child_process';
import { findChromium } from '../browser/find';
import { runPlaywright } from '../playwright/cli';
import { loadSettings } from '../settings/settings';
import { readIfThere } from '../state/files';

export async function setup(args: string[]): Promise<void> {
  if (args.length > 0) throw new Error('Usage: playwright-lanes setup');
  const { browserPath } = loadSettings('.');
  const hasBrowser = () => findChromium(browserPath, false) !== undefined;
  if (hasBrowser() || ((await installBrowser()) && hasBrowser())) return;
  throw new Error('No browser could be installed. Install Chrome or Chromium, and set BROWSER_PATH to it.');
}

async function installBrowser(): Promise<boolean> {
  const isRoot = process.getuid?.() === 0;
  if (isRoot && /^ID=debian$/m.test(readIfThere('/etc/os-release') ?? '')) {
    if (apt('update') && apt('install', '-y', '--no-install-recommends', 'chromium-headless-shell')) return true;
  }
  // System libraries need root, or the password-free sudo of a CI machine.
  const args = ['install', ...(isRoot || process.env.CI ? ['--with-deps'] : []), 'chromium'];
  console.log(`> playwright ${args.join(' ')}`);
  return (await runPlaywright(args, { visible: true })).succeeded;
}

function apt(...args: string[]): boolean {
  console.log(`> apt-get ${args.join(' ')}`);
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return (
    spawnSync('apt-get', ['-o', 'DPkg::Lock::Timeout=120', '-qq', ...args], { stdio: 'inherit', env }).status === 0
  );
}
