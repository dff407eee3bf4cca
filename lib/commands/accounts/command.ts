// This command needs the project's config and adapter, which are TypeScript. Playwright can load those, so it is asked
// to list no tests, and a reporter does the work in its process. No global set-up or web server starts for a listing.
import { ADAPTER_FILE } from '../../adapter/file';
import { runPlaywright } from '../../playwright/cli';
import { configFileOf } from '../../playwright/find-config';
import { parseArguments } from '../arguments';
import { builtFile } from '../built-file';

const USAGE = 'Usage: npx --no-install playwright-lanes accounts [sweep | forget URL] [--config FILE] [--adapter FILE]';
const OPTIONS = { config: { type: 'string' }, adapter: { type: 'string', default: ADAPTER_FILE } } as const;

/** `only` is the id of the one user that a sweep is for. */
export type AccountsJob = { name: 'accounts'; sweep: boolean; only?: string; forget?: string; adapter: string };

export async function accounts(args: string[]): Promise<void> {
  const { values, positionals } = parseArguments(USAGE, { args, options: OPTIONS, allowPositionals: true });
  checkWords(positionals.join(' '));
  const job: AccountsJob = {
    name: 'accounts',
    sweep: positionals[0] === 'sweep',
    forget: positionals.at(1),
    adapter: values.adapter,
  };
  const { succeeded } = await runAccountsJob(job, configFileOf(values.config), { visible: true });
  if (!succeeded) process.exitCode = 1;
}

export function runAccountsJob(job: AccountsJob, configFile: string | undefined, { visible }: { visible: boolean }) {
  const config = configFile ? [`--config=${configFile}`] : [];
  const noTests = ['--list', '--pass-with-no-tests', '^$'];
  const reporter = `--reporter=${builtFile('accounts-reporter.cjs')}`;
  return runPlaywright(['test', ...config, reporter, ...noTests], { job, visible });
}

function checkWords(words: string): void {
  const address = /^forget (https?:\S+)$/.exec(words)?.[1] ?? '';
  if (words === '' || words === 'sweep' || URL.canParse(address)) return;
  throw new Error(
    `Use "npx --no-install playwright-lanes accounts" or "npx --no-install playwright-lanes accounts sweep". After "forget", give an http(s) URL.\n${USAGE}`,
  );
}
