#!/usr/bin/env node
// The `create-playwright-lanes` command.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { outliveReader } from '../../errors/closed-output';
import { messageOf } from '../../errors/messages';
import { parseArguments } from '../arguments';
import { addServers } from './add-servers';
import { adopt } from './adopt';
import { create } from './create';
import { checkHasManifest, configChoices, locateConfig } from './locate-config';
import { upgrade } from './upgrade';

const USAGE = `Usage: create-playwright-lanes DIR [--convert | --server-per-worker | --blank | --upgrade] [--config FILE] [--from SPEC]
  If DIR is new or empty, creates a project with a demo application and example tests.
  If DIR has a playwright.config, adds playwright-lanes to that project.
  --convert     also edits that project's config and specs, and takes out its sign-in
  --server-per-worker
                instead gives each worker its own server and data, and edits only the config
  --config FILE names the config, if it is not beside the package.json in DIR
  --force       converts a suite even if its tests seem to reset the whole database
  --blank       creates a project without the demo and the examples
  --upgrade     upgrades a project that uses playwright-lanes to this release
  --from SPEC   installs the package from a git URL or a registry version, instead of a file in vendor/`;

async function main(): Promise<void> {
  const flag = { type: 'boolean' } as const;
  const modes = { convert: flag, 'server-per-worker': flag, blank: flag, upgrade: flag };
  const options = { ...modes, force: flag, config: { type: 'string' }, from: { type: 'string' } } as const;
  const { values, positionals } = parseArguments(USAGE, {
    args: process.argv.slice(2),
    options,
    allowPositionals: true,
  });
  const chosen = [values.convert, values['server-per-worker'], values.blank, values.upgrade].filter(Boolean);
  const isMixedUp = chosen.length > 1 || (values.force && !values.convert);
  if (positionals.length !== 1 || isMixedUp || values.from === '') throw new Error(USAGE);
  const folder = path.resolve(positionals[0]);
  const config = locateConfig(folder, values.config);
  if (values.upgrade) return upgrade(folder, config, values.from);
  if (config) checkHasManifest(folder, config);
  if (config && values['server-per-worker']) return addServers(folder, config, values.from);
  if (config) return adopt(folder, config, values);

  const edits = values.convert || values['server-per-worker'];
  const choices = edits || existsSync(path.join(folder, 'package.json')) ? configChoices(folder) : [];
  if (choices.length > 0) {
    const problem = `${folder} has no playwright.config of its own. Name the config by adding one of these:`;
    const other = edits ? [] : ['For a new project, choose a new folder.'];
    throw new Error([[problem, ...choices].join('\n  '), ...other].join('\n'));
  }
  if (edits) throw new Error(`${folder} has no playwright.config to convert. Name yours with --config FILE.`);
  return create(folder, Boolean(values.blank), values.from);
}

outliveReader();
try {
  await main();
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
