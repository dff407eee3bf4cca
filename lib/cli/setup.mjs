// Installs what is missing: the dependencies, then a browser. It runs before any install, so it needs only Node.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** What the last set-up saw. It lives in node_modules, so that deleting that folder starts afresh. */
const STAMP = 'node_modules/.lanes-setup';

/** @param {string} file */
function read(file) {
  return existsSync(file) ? readFileSync(file, 'utf8') : '';
}

function fingerprint() {
  return createHash('sha256').update(read('package.json')).update(read('package-lock.json')).digest('hex');
}

/**
 * The commands are fixed words. A shell runs them because npm and npx are scripts on Windows.
 * @param {string} command
 * @param {{ quiet?: boolean }} [options]
 */
function succeeds(command, { quiet = false } = {}) {
  if (!quiet) console.log(`> ${command}`);
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return spawnSync(command, { shell: true, stdio: quiet ? 'ignore' : 'inherit', env }).status === 0;
}

function installDependencies() {
  if (existsSync('node_modules') && succeeds('npm ls --include=dev', { quiet: true })) return true;
  // `npm ci` refuses a lock file that is missing or behind package.json.
  const isLocked = existsSync('package-lock.json') && succeeds('npm ci --dry-run --offline', { quiet: true });
  return succeeds(`npm ${isLocked ? 'ci' : 'install'} --include=dev --no-audit --no-fund`);
}

/** The browser's path, or '' if there is none. */
function findBrowser() {
  const command = ['--import', 'tsx', fileURLToPath(new URL('which-browser.ts', import.meta.url))];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, { encoding: 'utf8' });
  return status === 0 ? stdout.trim() : fail(stderr.trim());
}

function installBrowser() {
  const isRoot = process.getuid?.() === 0;
  const apt = 'apt-get -o DPkg::Lock::Timeout=120 -qq';
  if (isRoot && /^ID=debian$/m.test(read('/etc/os-release'))) {
    if (succeeds(`${apt} update && ${apt} install -y --no-install-recommends chromium-headless-shell`)) return true;
  }
  // System libraries need root, or the password-free sudo of a CI machine.
  return succeeds(`npx playwright install ${isRoot || process.env.CI ? '--with-deps ' : ''}chromium`);
}

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(message);
  process.exit(1);
}

const [lastFingerprint, lastBrowser = ''] = read(STAMP).split('\n');
if (lastFingerprint !== fingerprint() || !existsSync(lastBrowser)) {
  if (!installDependencies()) fail('The dependencies could not be installed. The cause is above.');
  const browser = findBrowser() || (installBrowser() && findBrowser());
  if (!browser) fail('No browser could be installed. Install Chrome or Chromium, and set BROWSER_PATH to it.');
  writeFileSync(STAMP, `${fingerprint()}\n${browser}`);
}
