#!/usr/bin/env node
// The `playwright-lanes` command.
import { outliveReader } from '../errors/closed-output';
import { messageOf } from '../errors/messages';
import { accounts } from './accounts/command';
import { scan } from './scan/command';
import { culprit } from './scan/culprit/command';
import { doctor } from './doctor/command';
import { open } from './open/command';
import { setup } from './setup/command';
import { timings } from './timings';

const USAGE = `Usage: playwright-lanes COMMAND, in the project's folder, with --config FILE if playwright.config is elsewhere
  setup                 installs a browser if none is found
  doctor                checks the settings, the browser, the store, the pool and each hook of the adapter
  open [PATH]           opens a signed-in browser, with Playwright's recorder
  accounts [sweep]      shows which tests hold or wait for accounts; sweep deletes users left by earlier runs
  timings DIR           saves test durations from a folder of blob reports, to balance shards
  scan [FILTER...]      finds the tests that cannot run side by side or in another order
  culprit FILE:LINE     finds the tests that make this one fail`;

const COMMANDS = new Map(Object.entries({ setup, doctor, open, accounts, timings, scan, culprit }));

outliveReader();
const [name = '', ...args] = process.argv.slice(2);
try {
  const command = COMMANDS.get(name);
  if (name === '--help' || name === '-h') console.log(USAGE);
  else if (!command) throw new Error(name ? `There is no command "${name}".\n${USAGE}` : USAGE);
  else await command(args);
} catch (error) {
  console.error(messageOf(error));
  // For the scan, 1 means that it has findings.
  process.exitCode = name === 'scan' ? 2 : 1;
}
