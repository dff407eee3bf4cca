import path from 'node:path';
import { ADAPTER_FILE, GLOBAL_SETUP_FILE } from '../../adapter/file';
import { inTemporaryFolder, runPlaywright } from '../../playwright/cli';
import { configFileOf } from '../../playwright/find-config';
import { checkPlaywrightVersion } from '../../playwright/version';
import { settingsBeside } from '../../settings/run-environment';
import { readIfThere } from '../../state/files';
import { parseArguments } from '../arguments';
import { Checklist } from './checklist';
import type { DoctorJob } from './doctor';
import { checkNewerPlaywright } from './trial/checks';

const USAGE = `Usage: npx --no-install playwright-lanes doctor [OPTIONS]
  --api-only      skips the checks that need a browser
  --project NAME  gives the hooks this project's options. The default is the first that is no set-up or teardown
  --config FILE   names the config, if it is not in this folder`;
const OPTIONS = { config: { type: 'string' }, project: { type: 'string' }, 'api-only': { type: 'boolean' } } as const;

export async function doctor(args: string[]): Promise<void> {
  const { config, project, 'api-only': apiOnly = false } = parseArguments(USAGE, { args, options: OPTIONS }).values;
  const list = new Checklist();
  await list.check('Node is recent enough', checkNode);
  let configFile: string | undefined;
  const canRun = [
    await list.check('Playwright is recent enough', checkPlaywrightVersion),
    await list.check('there is a config', () => void (configFile = configFileOf(config))),
    await list.check('the settings are valid', () => void settingsBeside(configFile)),
  ];
  if (!canRun.includes(false)) {
    const chosen = [`--config=${configFile}`, ...(project ? [`--project=${project}`] : [])];
    await inTemporaryFolder((folder) => runInPlaywright(folder, chosen, apiOnly, list));
    await checkNewerPlaywright(list);
  }
  const passed = list.warnings === 0 ? 'All checks passed.' : `No check failed. Warnings: ${list.warnings}`;
  const skipped = list.skips > 0 ? `\nSkipped, and so not checked: ${list.skips}` : '';
  console.log(`\n${list.failures === 0 ? passed + skipped : `Checks that failed: ${list.failures}`}`);
  if (list.failures > 0) process.exitCode = 1;
}

/** A run of no tests loads the config and starts its web servers. The doctor's driver does the rest. */
async function runInPlaywright(folder: string, chosen: string[], apiOnly: boolean, list: Checklist): Promise<void> {
  const resultFile = path.join(folder, 'result');
  const job: DoctorJob = { name: 'doctor', driver: 'doctor-driver.cjs', resultFile, apiOnly };
  const noTests = ['--pass-with-no-tests', '--no-deps', '--reporter=dot', '^$'];
  const output = `--output=${path.join(folder, 'output')}`;
  const { succeeded } = await runPlaywright(['test', ...chosen, output, ...noTests], { job, visible: true });
  const result = readIfThere(resultFile);
  const parts = (result?.trim().split('\n') ?? []).map((line) => JSON.parse(line) as Checklist & { of: string });
  for (const { failures, warnings, skips } of parts) {
    list.failures += failures;
    list.warnings += warnings;
    list.skips += skips;
  }
  // Servers need no adapter, but one that is there must have been checked.
  const isComplete = parts.some(({ of }) => of === 'adapter' || !readIfThere(ADAPTER_FILE)?.includes('defineApp'));
  if (isComplete && succeeded) return;
  const problem = succeeded
    ? `No global set-up calls startRun. Add globalSetup: './${GLOBAL_SETUP_FILE}' to the config.`
    : 'Playwright stopped. Fix the error above.';
  await list.fail('the config and the adapter load', problem);
}

function checkNode(): string {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major > 20 || (major === 20 && minor >= 19)) return process.version;
  throw new Error(`This is Node ${process.version}. Install 20.19 or later.`);
}
