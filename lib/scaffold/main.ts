#!/usr/bin/env node
// The `create-playwright-lanes` command.
import path from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../errors/messages';
import { adopt } from './adopt';
import { create } from './create';
import { findConfig } from './playwright-config';
import { upgrade } from './upgrade';

const USAGE = `Usage: create-playwright-lanes DIR [--blank | --upgrade] [--from SPEC]
  A new or empty DIR gets the template with its demo, or with --blank without it.
  A DIR with a playwright.config gets the fixtures added, and nothing in it is overwritten.
  --upgrade     brings a project that uses playwright-lanes up to this release
  --from SPEC   installs the engine from a git URL or a registry's version, and not from a tarball in vendor/`;

function parse() {
  const flag = { type: 'boolean' } as const;
  const options = { blank: flag, upgrade: flag, from: { type: 'string' }, help: { ...flag, short: 'h' } } as const;
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (cause) {
    throw new Error(`${messageOf(cause)}\n${USAGE}`, { cause });
  }
}

async function main(): Promise<void> {
  const { values, positionals } = parse();
  if (values.help) return console.log(USAGE);
  if (positionals.length !== 1 || (values.blank && values.upgrade) || values.from === '') throw new Error(USAGE);
  const folder = path.resolve(positionals[0]);
  if (values.upgrade) return upgrade(folder, values.from);
  const config = findConfig(folder);
  return config ? adopt(folder, config, values.from) : create(folder, Boolean(values.blank), values.from);
}

try {
  await main();
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
