import { inspect } from 'node:util';
import { test as base } from '@playwright/test';
import { SETTING_NAMES } from '../../../lib/settings/settings';

/** Each test starts with no settings, collects what is warned, and leaves the worker's environment as it was. */
export const test = base.extend<{ warnings: string[] }>({
  warnings: [
    async ({}, use) => {
      const [environment, warn] = [{ ...process.env }, console.warn];
      const warnings: string[] = [];
      for (const name of [...SETTING_NAMES, 'LANES_ROOT']) delete process.env[name];
      console.warn = (warning: string) => warnings.push(warning);
      await use(warnings);
      console.warn = warn;
      for (const name of Object.keys(process.env)) if (!(name in environment)) delete process.env[name];
      Object.assign(process.env, environment);
    },
    { auto: true },
  ],
});

/** The message, and the cause too, since a reporter prints both. */
export async function errorOf(action: () => unknown): Promise<string> {
  try {
    await action();
  } catch (error) {
    if (error instanceof Error) return error.message + (error.cause ? inspect(error.cause) : '');
  }
  throw new Error('Expected an error.');
}
