// Writes the doctor's throwaway project, and runs it against a server that accepts everything.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { passOver } from '../../../errors/debug-log';
import { runPlaywright } from '../../../playwright/cli';
import { SETTING_NAMES } from '../../../settings/settings';
import { readFileSync, writeFileSync } from '../../../state/retrying-fs';
import { FILES, type TrialSetup } from './protocol';

const LIMIT_MS = 120_000;
/** These could send the project to the user's accounts, reports or repository. */
const USERS_VARIABLES = new RegExp(
  `^(${SETTING_NAMES.join('|')})$|^(LANES_|PLAYWRIGHT_|PW_TEST_|PWDEBUG|GIT_)|_PROXY$`,
  'i',
);

/** Playwright wants a file for each of these parts of project.ts. */
const SOURCES = {
  'playwright.config.mjs': "export { config as default } from './project.mjs';",
  'global-setup.mjs': "export { globalSetup as default } from './project.mjs';",
  'reporter.mjs': "export { CopyingReporter as default } from './project.mjs';",
  'accounts.spec.mjs': "import { declareTests } from './project.mjs';\ndeclareTests();",
  'table.spec.mjs': `import { lanes, test } from './project.mjs';
    await lanes.readCases('table.csv', { test: 'row', columns: {} });
    test('reads a table', () => {});`,
  'table.csv': 'test,title\nrow,one\n',
};

/** Returns what the run has printed, and what `--only-changed` lists after a change to the table, if Git works. */
export async function runTrial(folder: string, password: string): Promise<{ output: string; changed?: string }> {
  const server = createServer((_, response) => response.writeHead(200, { 'set-cookie': 'session=trial' }).end());
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const baseURL = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const setup: TrialSetup = { engine: path.join(import.meta.dirname, 'index.cjs'), baseURL, password };
  const project = readFileSync(path.join(import.meta.dirname, 'doctor-trial.mjs'), 'utf8');
  const files = { ...SOURCES, 'project.mjs': project, [FILES.setup]: JSON.stringify(setup) };
  for (const [name, text] of Object.entries(files)) writeFileSync(path.join(folder, name), text);

  const env: NodeJS.ProcessEnv = { ...process.env };
  for (const name of Object.keys(env)) if (USERS_VARIABLES.test(name)) env[name] = undefined;
  env.STATE_DIR = path.join(folder, 'state');
  const run = async (...args: string[]) => {
    const places = [`--config=${folder}`, `--output=${path.join(folder, 'output')}`];
    const options = { job: { name: 'trial' }, env, timeout: LIMIT_MS };
    return (await runPlaywright(['test', ...places, ...args], options)).output;
  };
  const hasGit = commitProject(folder, env);
  writeFileSync(path.join(folder, 'table.csv'), `${SOURCES['table.csv']}row,two\n`);
  const listing = hasGit ? run('table.spec', '--list', '--only-changed', '--reporter=list') : undefined;
  const [output, changed] = await Promise.all([run('accounts.spec'), listing]);
  server.close();
  return { output, changed };
}

/** Commits the project as it is, so that nothing but a later change to the table can select its spec. */
function commitProject(cwd: string, env: NodeJS.ProcessEnv): boolean {
  const settings = [
    'user.name=doctor',
    'user.email=doctor@example.test',
    'commit.gpgSign=false',
    'core.hooksPath=none',
  ];
  const options = settings.flatMap((setting) => ['-c', setting]);
  try {
    for (const command of ['init', 'add --force .', 'commit --message=trial']) {
      execFileSync('git', [...options, ...command.split(' ')], { cwd, env, stdio: 'ignore' });
    }
    return true;
  } catch (error) {
    passOver('making a Git repository', error);
    return false;
  }
}
