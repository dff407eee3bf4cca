// What one set-up tells the next, because it runs before every `npm test` and must then be fast.
// The notes are in node_modules, so that deleting that folder starts afresh.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { chromium } from '@playwright/test';
import { passOver } from '../../errors/debug-log';
import { checkPlaywrightVersion } from '../../playwright/version';
import { digest } from '../../state/files';

const DAY_MS = 24 * 60 * 60_000;

function fileOf(topic: string): string {
  const version = checkPlaywrightVersion();
  // The browser's path shows where Playwright keeps its downloads, which the environment can change.
  return path.join('node_modules/.cache/playwright-lanes', digest(`${version} ${chromium.executablePath()}`), topic);
}

export function readNote(topic: string): string | undefined {
  try {
    return readFileSync(fileOf(topic), 'utf8');
  } catch (error) {
    return passOver(`reading the note on ${topic}`, error);
  }
}

export function writeNote(topic: string, text: string): void {
  try {
    mkdirSync(path.dirname(fileOf(topic)), { recursive: true });
    writeFileSync(fileOf(topic), text);
  } catch (error) {
    // In a read-only project, each set-up does the work again.
    passOver(`saving the note on ${topic}`, error);
  }
}

/** Does not repeat an attempt that failed in the last 24 hours: behind a firewall, each one can take minutes. */
export async function unlessFailedRecently(topic: string, attempt: () => Promise<boolean> | boolean): Promise<boolean> {
  if (Date.now() - Number(readNote(`${topic}-failed`)) < DAY_MS) return false;
  if (await attempt()) return true;
  writeNote(`${topic}-failed`, String(Date.now()));
  return false;
}
