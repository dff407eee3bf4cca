#!/usr/bin/env node
// The `create-playwright-lanes` command.
import path from 'node:path';
import { messageOf } from '../../errors/messages';
import { findConfig } from '../../playwright/find-config';
import { parseArguments } from '../arguments';
import { addServers } from './add-servers';
import { adopt } from './adopt';
import { create } from './create';
import { upgrade } from './upgrade';

const USAGE = `Usage: create-playwright-lanes DIR [--convert | --server-per-worker | --blank | --upgrade] [--from SPEC]
  If DIR is new or empty, creates a project with a demo application and example tests.
  If DIR has a playwright.config, adds playwright-lanes to that project.
  --convert     also edits that project's config and specs, and takes out its sign-in
  --server-per-worker
                instead gives each worker its own server and data, and edits only the config
  --blank       creates a project without the demo and the examples
  --upgrade     upgrades a project that uses playwright-lanes to this release
  --from SPEC   installs the package from a git URL or a registry version, instead of a file in vendor/`;

async function main(): Promise<void> {
  const flag = { type: 'boolean' } as const;
  const modes = { convert: flag, 'server-per-worker': flag, blank: flag, upgrade: flag };
  const options = { ...modes, from: { type: 'string' } } as const;
  const { values, positionals } = parseArguments(USAGE, {
    args: process.argv.slice(2),
    options,
    allowPositionals: true,
  });
  const chosen = [values.convert, values['server-per-worker'], values.blank, values.upgrade].filter(Boolean);
  if (positionals.length !== 1 || chosen.length > 1 || values.from === '') throw new Error(USAGE);
  const folder = path.resolve(positionals[0]);
  if (values.upgrade) return upgrade(folder, values.from);
  const config = findConfig(folder);
  if (config && values['server-per-worker']) return addServers(folder, config, values.from);
  if (config) return adopt(folder, config, values.from, Boolean(values.convert));
  if (values.convert || values['server-per-worker'])
    throw new Error(`${folder} has no playwright.config to convert. Choose the folder that has it.`);
  return create(folder, Boolean(values.blank), values.from);
}

try {
  await main();
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
