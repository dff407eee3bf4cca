// The user's config, with the changes that a command needs.
import path from 'node:path';
import type { PlaywrightTestConfig } from '@playwright/test';
import { rmSync, writeFileSync } from '../state/retrying-fs';

/** It stands beside the user's, since Playwright resolves every path in a config from its folder. */
export class DerivedConfig<Changes> {
  readonly file: string;

  /** The source of `derive` goes into the file, so it must use nothing from outside. */
  constructor(
    private readonly original: string,
    derive: (config: PlaywrightTestConfig, changes: Changes) => PlaywrightTestConfig,
  ) {
    const moduleKind = /\.([cm]?)[jt]s$/.exec(original)?.[1] ?? '';
    this.file = path.join(path.dirname(original), `.lanes-${process.pid}.config.${moduleKind}ts`);
    const source = [
      '// Written by a command of playwright-lanes. Delete it if none is running.',
      `import original from ${JSON.stringify(`./${path.basename(original)}`)};`,
      `export default (${derive.toString()})(original.default ?? original, JSON.parse(process.env.LANES_CONFIG_CHANGES));`,
    ];
    writeFileSync(this.file, source.join('\n'));
  }

  /** The environment for a run with this config. */
  env(changes: Changes): Record<string, string> {
    return { LANES_CONFIG_CHANGES: JSON.stringify(changes), LANES_ORIGINAL_CONFIG: path.resolve(this.original) };
  }

  remove(): void {
    rmSync(this.file, { force: true });
  }
}
