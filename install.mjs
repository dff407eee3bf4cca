// Installs the dependencies if they are missing or out of date. It runs before any install, so it needs only Node.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';

const LOCK_FILES = { npm: 'package-lock.json', pnpm: 'pnpm-lock.yaml', yarn: 'yarn.lock', bun: 'bun.lock' };
/** What the last install saw. It lives in node_modules, so that deleting that folder starts afresh. */
const STAMP = 'node_modules/.lanes-install';

const read = (/** @type {string} */ file) => (existsSync(file) ? readFileSync(file, 'utf8') : '');
const fingerprint = () =>
  createHash('sha256')
    .update(['package.json', ...Object.values(LOCK_FILES)].map(read).join())
    .digest('hex');

if (read(STAMP) !== fingerprint()) {
  // The package manager whose lock file is here, or else the one that runs this script.
  const managers = Object.entries(LOCK_FILES);
  const [manager] = managers.find(([, file]) => existsSync(file)) ??
    managers.find(([name]) => process.env.npm_config_user_agent?.startsWith(name)) ?? ['npm'];
  const command = manager === 'npm' ? 'npm install --include=dev --no-audit --no-fund' : `${manager} install`;
  console.log(`> ${command}`);
  // Through a shell, because package managers are scripts on Windows.
  if (spawnSync(command, { shell: true, stdio: 'inherit' }).status !== 0) {
    console.error('The dependencies could not be installed. Fix the error above, and try again.');
    process.exit(1);
  }
  mkdirSync('node_modules', { recursive: true });
  writeFileSync(STAMP, fingerprint());
}
