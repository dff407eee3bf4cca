// What Playwright's main process and its workers must agree on. Workers inherit its environment.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { GLOBAL_SETUP_FILE } from '../adapter/file';
import { PlainError } from '../errors/messages';
import { NO_CONFIG } from '../playwright/find-config';
import { currentJob } from '../playwright/job';
import { loadSettings, type Settings } from './settings';

type AccountsHome = { baseUrl: string; stateDir: string | undefined };
type Project = { use?: { baseURL?: string } };

export function settingsBeside(configFile: string | undefined): Settings {
  const settings = loadSettings(path.dirname(configFile ?? '.'));
  if (!process.env.LANES_ACCOUNTS_HOME) return settings;
  const { baseUrl, stateDir } = JSON.parse(process.env.LANES_ACCOUNTS_HOME) as AccountsHome;
  const ofServers = { ...settings, baseUrl, poolName: undefined };
  return stateDir ? { ...ofServers, stateDir, redisUrl: undefined } : ofServers;
}

/**
 * With a server for each worker, the first one's address stands for the run. If the run starts the servers itself, no
 * other can reach their accounts, so what is known of those is kept in `stateDir`, and ends with the servers' data.
 */
export function setAccountsHome(home: AccountsHome): void {
  process.env.LANES_ACCOUNTS_HOME = JSON.stringify(home);
}

export const hasServerPerWorker = () => Boolean(process.env.LANES_ACCOUNTS_HOME);

export function isHttpUrl(text = ''): boolean {
  return /^https?:/i.test(text) && URL.canParse(text);
}

/** The config is read before the demo has a port, so in the main process only `webServer.wait` has its address. */
export function baseUrlOf({ use }: Project): string | undefined {
  const url = use?.baseURL ?? process.env.LANES_DEMO_URL ?? process.env.PLAYWRIGHT_TEST_BASE_URL;
  return isHttpUrl(url) ? url : undefined;
}

/**
 * The address that leases and the ledger are kept under. Projects and tests may have others, but they share one pool.
 * Where only fixtures know an address, the config file stands for the application.
 */
export function appUrlOf(
  settings: Settings,
  { projects, configFile }: { projects: Project[]; configFile?: string },
): string {
  // A config that a command has derived stands for the same application as the user's.
  const file = currentJob()?.originalConfig ?? configFile ?? '.';
  return settings.baseUrl ?? projects.map(baseUrlOf).find(Boolean) ?? pathToFileURL(file).href;
}

export function setRunId(run: string): void {
  process.env.LANES_RUN = run;
}

export function runId(configFile: string | undefined): string {
  if (process.env.LANES_RUN) return process.env.LANES_RUN;
  if (!configFile) throw new PlainError(NO_CONFIG);
  throw new PlainError(`The run was not set up. Add globalSetup: './${GLOBAL_SETUP_FILE}' to the config.`);
}
