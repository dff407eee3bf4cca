// The engine as users get it: packed, and unpacked beside Playwright, above the projects that tests make.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { repository, scratchFolder } from './processes';

/** Not the repository's own, where the command would hide that of the working tree. */
const commands = path.join(repository, 'dev/.scratch/node_modules/.bin');
export const engineFolder = path.join(repository, 'node_modules/playwright-lanes');
export const engineCommand = path.join(engineFolder, 'dist/cli.mjs');
export const scaffolder = path.join(engineFolder, 'dist/create.mjs');
export const tarball = path.join(repository, 'dev/.scratch/playwright-lanes.tgz');

/** The tests' global set-up. Packing builds the engine first, if its source has changed. */
export default function installEngine(): void {
  const folder = scratchFolder('pack');
  execFileSync('npm', ['pack', '--silent', '--pack-destination', folder], { cwd: repository });
  renameSync(path.join(folder, readdirSync(folder)[0]), tarball);
  for (const made of [commands, engineFolder]) {
    rmSync(made, { recursive: true, force: true });
    mkdirSync(made, { recursive: true });
  }
  execFileSync('tar', ['-xzf', tarball, '--strip-components=1', '-C', engineFolder]);
  symlinkSync(engineCommand, path.join(commands, 'playwright-lanes'));
}
