// npm run check: this repository's checks, after installing the system packages that its tests need.
// It runs one test of each promise. The rest are tagged @full, and run only with --full.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import path from 'node:path';
import { DISPLAY_PACKAGES } from './harness/display';
import { ensureDokuWiki } from './harness/dokuwiki';
import { ensureDebianPackages, requirePrograms } from './harness/packages';
import { ensurePostgres } from './harness/postgres';
import { repository, run } from './harness/processes';

const isFull = process.argv.includes('--full');
const scratch = path.join(repository, 'dev/.scratch');
rmSync(scratch, { recursive: true, force: true });

const checks = {
  format: ['prettier/bin/prettier.cjs', '--check', '.'],
  lint: ['eslint/bin/eslint.js', '.'],
  types: ['typescript/bin/tsc'],
  'types of the engine': ['typescript/bin/tsc', '-p', 'lib'],
  "types of the maintainers' code": ['typescript/bin/tsc', '-p', 'dev'],
};
// They start first, and run while the packages are installed.
const checking = Promise.all(
  Object.entries(checks).map(async ([name, [tool, ...args]]) => {
    const { code, output } = await run(process.execPath, [path.join('node_modules', tool), ...args]);
    console.log(code === 0 ? `${name}: ok` : `${name}: failed\n${output}`);
    return code;
  }),
);

requirePrograms(['redis-server', 'openssl']);
// Here, so that no test's time goes into them. If one cannot be installed, its tests say why.
if (isFull) {
  ensureDokuWiki();
  ensurePostgres();
  ensureDebianPackages(['musl', 'ffmpeg', ...DISPLAY_PACKAGES]);
}

if ((await checking).some((code) => code !== 0)) process.exit(1);

// The example suite is among these, run against a demo that is then searched for left-over users.
const cli = 'node_modules/@playwright/test/cli.js';
const filter = isFull ? [] : ['--grep-invert=@full'];
const { status } = spawnSync(process.execPath, [cli, 'test', '-c', 'dev/playwright.config.ts', ...filter], {
  stdio: 'inherit',
});
if (status === 0) rmSync(scratch, { recursive: true, force: true });
process.exitCode = status ?? 1;
