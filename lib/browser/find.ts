import { existsSync } from 'node:fs';
import path from 'node:path';
import { chromium } from '@playwright/test';
import { PlainError } from '../errors/messages';

const HEADLESS_SHELLS = ['chromium-headless-shell', 'chrome-headless-shell'];
const FULL_BROWSERS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

export type FoundBrowser = { file: string; playwrightsOwn: boolean };

/** BROWSER_PATH, then Playwright's own, then the system's. A headless shell is much the cheapest but has no window. */
export function findChromium(browserPath: string | undefined, needsWindow: boolean): FoundBrowser | undefined {
  const isShell = /headless.shell/.test(path.basename(browserPath ?? ''));
  if (browserPath && !(needsWindow && isShell)) {
    if (existsSync(browserPath)) return { file: browserPath, playwrightsOwn: false };
    throw new PlainError(`BROWSER_PATH names ${browserPath}, which does not exist. Fix it, or unset it.`);
  }
  const full = chromium.executablePath();
  const [, shell = full] = ownChromiumFolders();
  const own = needsWindow ? full : shell;
  if (existsSync(own)) return { file: own, playwrightsOwn: true };

  const names = needsWindow ? FULL_BROWSERS : [...HEADLESS_SHELLS, ...FULL_BROWSERS];
  const file = [full, ...onPath(names), ...usualPlaces()].find((candidate) => existsSync(candidate));
  return file ? { file, playwrightsOwn: false } : undefined;
}

/** The folders of Playwright's full browser, and of the shell beside it in which it runs headless tests. */
export function ownChromiumFolders(): string[] {
  const [, cache, revision] = /^(.*[\\/])chromium-(\d+)[\\/]/.exec(chromium.executablePath()) ?? [];
  return revision ? [`${cache}chromium-${revision}`, `${cache}chromium_headless_shell-${revision}`] : [];
}

/** The files on PATH that have one of these names, in the order of the names. */
export function onPath(names: string[]): string[] {
  const folders = (process.env.PATH ?? '').split(path.delimiter).filter(Boolean);
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name))).filter((file) => existsSync(file));
}

function usualPlaces(): string[] {
  if (process.platform === 'darwin') return ['/Applications/Google Chrome.app/Contents/MacOS/Google Chrome'];
  const windows = [process.env.PROGRAMFILES, process.env['PROGRAMFILES(X86)']].flatMap((folder) => folder ?? []);
  return ['Google/Chrome/Application/chrome.exe', 'Microsoft/Edge/Application/msedge.exe'].flatMap((file) =>
    windows.map((folder) => path.join(folder, file)),
  );
}
