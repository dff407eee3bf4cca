// The user's config, with the changes that a job needs.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { PlaywrightTestConfig } from '@playwright/test';
import { loadModule } from '../adapter/load';
import { currentJob } from './job';

/**
 * Writes a config that calls `deriveConfig()` of `builtFile`, a file of dist/, and returns its path. Playwright resolves
 * a config's paths from its folder, so one that keeps the user's paths must stand beside the user's.
 */
export function writeDerivedConfig(folder: string, builtFile: string): string {
  const file = path.join(folder, `.lanes-${process.pid}.config.mjs`);
  const source = [
    '// Written by a command of playwright-lanes. Delete it if none is running.',
    `import built from ${JSON.stringify(pathToFileURL(path.join(import.meta.dirname, builtFile)))};`,
    'export default await built.deriveConfig();',
  ];
  writeFileSync(file, source.join('\n'));
  return file;
}

/** For `deriveConfig` to start from. It is empty if the project has no config. */
export async function loadOriginalConfig(): Promise<PlaywrightTestConfig> {
  const file = currentJob()?.originalConfig;
  const loaded = (file ? await loadModule(file) : {}) as { default?: PlaywrightTestConfig };
  return loaded.default ?? (loaded as PlaywrightTestConfig);
}
