// A screen for tests of windows: Xvfb, with xdotool as the user's hands.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { test as base } from '@playwright/test';
import { skipIfMissing } from './needs';
import { ensureDebianPackages } from './packages';
import { run } from './processes';

/** Headless tests still get the shell, which is found first. */
export const DISPLAY_PACKAGES = ['chromium', 'xvfb', 'xdotool'];

export type Display = {
  env: { DISPLAY: string };
  /** The ids of the visible windows whose title matches. */
  windows(title: string): Promise<string[]>;
  press(window: string, keys: string): Promise<unknown>;
};

export const test = base.extend<{ display: Display }>({
  display: async ({}, use) => {
    skipIfMissing(ensureDebianPackages(DISPLAY_PACKAGES));
    const xvfb = spawn('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-noreset'], {
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    const [number] = (await once(xvfb.stdout, 'data', { signal: AbortSignal.timeout(60_000) })) as Buffer[];
    const env = { DISPLAY: `:${number.toString().trim()}` };
    const xdotool = async (...args: string[]) => (await run('xdotool', args, { env })).output;
    await use({
      env,
      windows: async (title) => (await xdotool('search', '--onlyvisible', '--name', title)).match(/^\d+$/gm) ?? [],
      press: (window, keys) => xdotool('windowfocus', '--sync', window, 'key', keys),
    });
    xvfb.kill();
  },
});
