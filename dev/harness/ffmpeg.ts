import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { ensureDebianPackages } from './packages';
import { repository } from './processes';

/** Video needs Playwright's ffmpeg. Where that is not installed, a link to Debian's takes its place. */
export function ensureFfmpeg(): string | undefined {
  const cli = path.join(repository, 'node_modules/@playwright/test/cli.js');
  const plan = execFileSync(process.execPath, [cli, 'install', '--dry-run', 'ffmpeg'], { encoding: 'utf8' });
  const folder = /Install location: +(.*ffmpeg.*)/.exec(plan)?.[1];
  if (!folder) return 'Playwright did not say where it keeps ffmpeg.';
  const link = path.join(folder, 'ffmpeg-linux');
  if (existsSync(link) || existsSync(path.join(folder, 'INSTALLATION_COMPLETE'))) return undefined;
  const problem = ensureDebianPackages(['ffmpeg']);
  if (problem) return `${problem} Run "npx playwright install ffmpeg".`;
  mkdirSync(folder, { recursive: true });
  rmSync(link, { force: true });
  symlinkSync('/usr/bin/ffmpeg', link);
  return undefined;
}
