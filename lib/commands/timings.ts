import path from 'node:path';
import type { JSONReport } from '@playwright/test/reporter';
import { inTemporaryFolder, runPlaywright } from '../playwright/cli';
import { configFileOf } from '../playwright/find-config';
import { measure } from '../reporter/sharding/measure';
import { checkPlans } from '../reporter/sharding/stamps';
import { writeTimings } from '../reporter/sharding/timings-file';
import { loadSettings } from '../settings/settings';
import { readFileSync, writeFileSync } from '../state/retrying-fs';
import { parseArguments } from './arguments';

const USAGE = 'Usage: npx --no-install playwright-lanes timings DIR [--config FILE], where DIR holds blob reports.';

export async function timings(args: string[]): Promise<void> {
  const options = { config: { type: 'string' } } as const;
  const { values, positionals } = parseArguments(USAGE, { args, options, allowPositionals: true });
  const [folder, ...extra] = positionals;
  if (!folder || extra.length > 0) throw new Error(USAGE);
  const { timingsFile } = loadSettings(values.config ? path.dirname(configFileOf(values.config)) : process.cwd());
  const blobs = path.resolve(process.env.INIT_CWD ?? '.', folder);
  const report = await inTemporaryFolder((scratch) => mergeBlobs(blobs, scratch));
  checkPlans(report.config.metadata);
  const measured = measure(report);
  const count = Object.keys(measured.tests).length;
  if (count === 0) throw new Error(`No test ran in the reports in ${folder}. Use the reports of a run that finished.`);
  writeTimings(timingsFile, measured);
  console.log(`Recorded the durations of ${count} tests in ${timingsFile}`);
}

async function mergeBlobs(folder: string, scratch: string): Promise<JSONReport> {
  // Only with a config, even an empty one, does Playwright merge reports from checkouts at different paths.
  const config = path.join(scratch, 'merge.config.cjs');
  writeFileSync(config, 'module.exports = {};');
  const reportFile = path.join(scratch, 'report.json');
  const env = { PLAYWRIGHT_JSON_OUTPUT_FILE: reportFile };
  const { succeeded, output } = await runPlaywright(['merge-reports', '--reporter=json', '-c', config, folder], {
    env,
  });
  if (succeeded) return JSON.parse(readFileSync(reportFile, 'utf8')) as JSONReport;
  throw new Error(
    `The blob reports in ${folder} could not be read. ${/^\w*Error.*/m.exec(output)?.[0] ?? output}\n` +
      'Pass the folder of .zip files that "npx playwright test --add-reporter=blob" writes.',
  );
}
