// Playwright records video with an ffmpeg in its own cache, and has no option for another one.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { isProgram, onPath } from '../../browser/find';
import { passOver } from '../../errors/debug-log';
import { messageOf, warn } from '../../errors/messages';
import { runPlaywright } from '../../playwright/cli';
import { renameSync } from '../../state/retrying-fs';
import { canDownload, installWithApt, installWithPlaywright } from './installers';
import { readNote, unlessFailedRecently, writeNote } from './notes';

const FILE_NAMES: Partial<Record<NodeJS.Platform, string>> = { darwin: 'ffmpeg-mac', win32: 'ffmpeg-win64.exe' };
/** The download is about 2 MB. */
const DOWNLOAD_LIMIT_MS = 60_000;
const ANSWER_LIMIT_MS = 60_000;

/** Never throws, because most projects record no video. */
export async function setUpFfmpeg(): Promise<void> {
  try {
    const file = await expectedFile();
    if (isProgram(file)) return;
    if (canDownload() && (await unlessFailedRecently('ffmpeg', download))) return;

    const installPackage = () => installWithApt('ffmpeg') && findSystemFfmpeg() !== undefined;
    if (!findSystemFfmpeg()) await unlessFailedRecently('ffmpeg-package', installPackage);
    const systemFfmpeg = findSystemFfmpeg();
    if (!systemFfmpeg) throw new Error("Playwright's ffmpeg is not installed, and PATH has none that can encode VP9.");
    link(systemFfmpeg, file);
    console.log(`Videos will be recorded with ${systemFfmpeg}.`);
  } catch (error) {
    warn(
      `Tests can run, but cannot record video. ${messageOf(error)}\n` +
        'For video, run "npx playwright install ffmpeg", or install ffmpeg and run the set-up again.',
    );
  }
}

async function download(): Promise<boolean> {
  // Its failure prints pages of stack traces, which would alarm someone who needs no video.
  const succeeded = await installWithPlaywright(['install', 'ffmpeg'], { visible: false, timeout: DOWNLOAD_LIMIT_MS });
  if (!succeeded) console.log("Playwright's ffmpeg could not be downloaded.");
  return succeeded;
}

async function expectedFile(): Promise<string> {
  const known = readNote('ffmpeg-path');
  if (known && existsSync(known)) return known;
  const { output } = await runPlaywright(['install', '--dry-run', 'ffmpeg'], { timeout: ANSWER_LIMIT_MS });
  const folder = /Install location: +(.*ffmpeg[\w.-]*)\s*$/m.exec(output)?.[1];
  if (!folder) throw new Error('Playwright did not say where it keeps ffmpeg.');
  const file = path.join(folder, FILE_NAMES[process.platform] ?? 'ffmpeg-linux');
  writeNote('ffmpeg-path', file);
  return file;
}

/** Some builds leave out libvpx, which Playwright encodes with. */
function findSystemFfmpeg(): string | undefined {
  return onPath([process.platform === 'win32' ? 'ffmpeg.exe' : 'ffmpeg']).find((file) => {
    const { status, stdout } = spawnSync(file, ['-encoders'], { encoding: 'utf8', timeout: ANSWER_LIMIT_MS });
    return status === 0 && stdout.includes('libvpx-vp9');
  });
}

/** Playwright's mark of a finished download is left out, so a later `playwright install` replaces the link. */
function link(target: string, file: string): void {
  mkdirSync(path.dirname(file), { recursive: true });
  // The rename replaces a broken link, and lets two set-ups run at once.
  const draft = `${file}.${process.pid}`;
  try {
    symlinkSync(path.resolve(target), draft);
  } catch (error) {
    passOver('linking to ffmpeg', error);
    // On Windows, links need a privilege that most users do not have.
    copyFileSync(target, draft);
  }
  renameSync(draft, file);
}
