import { accessSync, constants, existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { chromium } from '@playwright/test';
import { passOver } from '../errors/debug-log';
import { PlainError } from '../errors/messages';

const HEADLESS_SHELLS = ['chromium-headless-shell', 'chrome-headless-shell'];
const FULL_BROWSERS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

export type FoundBrowser = { file: string; playwrightsOwn: boolean };

/** BROWSER_PATH, then Playwright's own, then the system's. A headless shell is much the cheapest but has no window. */
export function findChromium(browserPath: string | undefined, needsWindow: boolean): FoundBrowser | undefined {
  const isShell = /headless.shell/.test(path.basename(browserPath ?? ''));
  if (browserPath && !(needsWindow && isShell)) {
    if (isProgram(browserPath)) return { file: browserPath, playwrightsOwn: false };
    const fault = existsSync(browserPath) ? 'is not a program' : 'does not exist';
    throw new PlainError(
      `BROWSER_PATH names ${browserPath}, which ${fault}. Name the browser's executable, or unset it.`,
    );
  }
  const full = chromium.executablePath();
  const [, shell] = ownChromiums();
  const own = needsWindow || !shell ? full : shell.file;
  if (isProgram(own)) return { file: own, playwrightsOwn: true };

  const names = needsWindow ? FULL_BROWSERS : [...HEADLESS_SHELLS, ...FULL_BROWSERS];
  const file = [full, ...onPath(names), ...usualPlaces()].find(isProgram);
  return file ? { file, playwrightsOwn: false } : undefined;
}

/** Where Playwright installs its full browser, and the shell in which it runs headless tests. It tells only the first. */
export function ownChromiums(): { folder: string; file: string }[] {
  const full = chromium.executablePath();
  const [, cache, revision, platform] = /^(.*[\\/])chromium-(\d+)[\\/]chrome-([^\\/]+)/.exec(full) ?? [];
  if (!revision) return [];
  const shellFolder = `${cache}chromium_headless_shell-${revision}`;
  const shell = path.join(
    shellFolder,
    `chrome-headless-shell-${platform}`,
    `chrome-headless-shell${path.extname(full)}`,
  );
  return [
    { folder: `${cache}chromium-${revision}`, file: full },
    { folder: shellFolder, file: shell },
  ];
}

/** Existing is not enough: a folder can have a program's name, and a copy can lose its right to be run. */
export function isProgram(file: string): boolean {
  if (!existsSync(file)) return false;
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch (error) {
    return passOver('looking for a program', error) ?? false;
  }
}

/** The programs on PATH that have one of these names, in the order of the names. */
export function onPath(names: string[]): string[] {
  const folders = (process.env.PATH ?? '').split(path.delimiter).filter(Boolean);
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name))).filter(isProgram);
}

function usualPlaces(): string[] {
  if (process.platform === 'darwin') return ['/Applications/Google Chrome.app/Contents/MacOS/Google Chrome'];
  const windows = [process.env.PROGRAMFILES, process.env['PROGRAMFILES(X86)']].flatMap((folder) => folder ?? []);
  return ['Google/Chrome/Application/chrome.exe', 'Microsoft/Edge/Application/msedge.exe'].flatMap((file) =>
    windows.map((folder) => path.join(folder, file)),
  );
}
