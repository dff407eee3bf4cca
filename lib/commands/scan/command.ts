// The scan command: finds the tests that cannot run side by side or in another order.
import { inTemporaryFolder } from '../../playwright/cli';
import { configFileOf } from '../../playwright/find-config';
import { readScanOptions } from './options';
import { poolChoice } from './pool-choice';
import { writeJson } from './report';
import { Runner } from './runs/runner';
import { Scan } from './scan';

export async function scan(args: string[]): Promise<void> {
  const options = readScanOptions(args);
  // If this scan stops early, an earlier one's result must not be taken for its own.
  writeJson(options.json, { findings: [], limits: [], complete: false });
  const config = configFileOf(options.config);
  process.exitCode = await inTemporaryFolder(async (folder) => {
    const pool = poolChoice(folder);
    const args = ['--forbid-only', ...options.modes, ...options.files];
    const runner = new Runner(folder, { ...options, config, args });
    try {
      return await new Scan(runner, options, () => pool.usernames().length).run();
    } finally {
      await runner.close();
    }
  });
}
