import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { JSONReport } from '@playwright/test/reporter';
import { loadSettings } from '../settings/settings';
import { measure } from '../sharding/measure';
import { checkPlans } from '../sharding/stamps';
import { writeTimings } from '../sharding/timings-file';

function main([folder, ...extra]: string[]): void {
  if (!folder || extra.length > 0) throw new Error('Usage: npm run timings -- DIR, where DIR holds blob reports.');
  const { timingsFile } = loadSettings(process.cwd());
  const report = mergeBlobs(path.resolve(process.env.INIT_CWD ?? '.', folder));
  checkPlans(report.config.metadata);
  const timings = measure(report);
  const count = Object.keys(timings.tests).length;
  if (count === 0) throw new Error(`No test ran in the reports in ${folder}. Use those of a run that finished.`);
  writeTimings(timingsFile, timings);
  console.log(`Recorded the durations of ${count} tests in ${timingsFile}`);
}

function mergeBlobs(folder: string): JSONReport {
  const scratch = mkdtempSync(path.join(tmpdir(), 'timings-'));
  try {
    // Only with a config, even an empty one, does Playwright merge reports from checkouts at different paths.
    const config = path.join(scratch, 'merge.config.cjs');
    writeFileSync(config, 'module.exports = {};');
    const reportFile = path.join(scratch, 'report.json');
    const cli = createRequire(path.resolve('package.json')).resolve('@playwright/test/cli');
    const merge = spawnSync(process.execPath, [cli, 'merge-reports', '--reporter=json', '-c', config, folder], {
      env: { ...process.env, PLAYWRIGHT_JSON_OUTPUT_FILE: reportFile },
      stdio: ['ignore', 'ignore', 'pipe'],
      encoding: 'utf8',
    });
    if (merge.status !== 0) {
      throw new Error(
        `The blob reports in ${folder} could not be read. ${merge.stderr.trim().split('\n')[0]}\n` +
          'Name the folder of .zip files that "npx playwright test --add-reporter=blob" writes.',
      );
    }
    return JSON.parse(readFileSync(reportFile, 'utf8')) as JSONReport;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

try {
  main(process.argv.slice(2));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
