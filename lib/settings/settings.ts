import { homedir } from 'node:os';
import path from 'node:path';
import { PlainError } from '../errors/messages';
import { readEnvFile } from './env-file';
import { isNearMiss, keyOf } from './names';

/** Every path is absolute. `.env.example` explains each setting. */
export type Settings = {
  baseUrl?: string;
  accountsFile?: string;
  accounts?: string;
  poolName?: string;
  redisUrl?: string;
  mailUrl?: string;
  stateDir: string;
  reuseSessions: boolean;
  accountWaitSeconds: number;
  leaseSeconds: number;
  serialWorkers: number;
  browserPath?: string;
  timingsFile: string;
  demoLatencyMs: number;
  /** Set under `playwright test --ui`. */
  uiMode?: true;
};

export const SETTING_NAMES = [
  'BASE_URL',
  'ACCOUNTS_FILE',
  'ACCOUNTS',
  'POOL_NAME',
  'REDIS_URL',
  'MAIL_URL',
  'STATE_DIR',
  'REUSE_SESSIONS',
  'ACCOUNT_WAIT_SECONDS',
  'LEASE_SECONDS',
  'SERIAL_WORKERS',
  'BROWSER_PATH',
  'TIMINGS_FILE',
  'DEMO_LATENCY_MS',
] as const;
type Name = (typeof SETTING_NAMES)[number];

/** Node's timers overflow a little above 2,000,000 seconds, and then fire at once. */
const LARGEST_NUMBER = 1_000_000;

/** For each `.env` that has been read, the variables that have its values. Another library may have set them first. */
const fromEnvFiles = new Map<string, Map<string, string>>();

/** Only the main process has the option. The others inherit the answer, so that the config is the same in all. */
export function isUiMode(): boolean {
  if (process.argv.some((word) => /^--ui(-host|-port)?(=|$)/.test(word))) process.env.LANES_UI_MODE = '1';
  return Boolean(process.env.LANES_UI_MODE);
}

/** Fills `process.env` from the `.env` in `root`, the config file's folder, and checks every setting. */
export function loadSettings(root: string): Settings {
  root = path.resolve(root);
  const { problems, warnings } = applyEnvFile(path.join(root, '.env'));
  const settings = readSettings(root, problems);
  // Workers inherit LANES_ROOT, so only the first process of a run warns.
  if (process.env.LANES_ROOT !== root) for (const warning of warnings) console.warn(`Warning: ${warning}`);
  process.env.LANES_ROOT = root;
  if (problems.length > 0) {
    // Node never runs a config again that has failed once.
    const restart = isUiMode() ? '\nThen press Reload. If this error stays, restart UI mode.' : '';
    throw new PlainError(
      `Fix these settings, in the environment or ${path.join(root, '.env')}:\n  ${problems.join('\n  ')}${restart}`,
    );
  }
  return settings;
}

/** Replaces the values that came from `.env` with those that it has now. Answers the names that have changed. */
export function reloadEnvFiles(): string[] {
  const before = { ...process.env };
  const warnings = [...fromEnvFiles].flatMap(([file, values]) => {
    for (const [name, value] of values) if (process.env[name] === value) delete process.env[name];
    values.clear();
    return applyEnvFile(file).warnings;
  });
  const changed = Object.keys({ ...before, ...process.env }).filter((name) => before[name] !== process.env[name]);
  if (changed.length > 0) for (const warning of warnings) console.warn(`Warning: ${warning}`);
  return changed;
}

/** The config file's folder, wherever the command was started. */
export function projectRoot(): string {
  const root = process.env.LANES_ROOT;
  if (!root)
    throw new PlainError("The project's folder is not known. Call loadSettings(folder) in playwright.config.ts.");
  return root;
}

function applyEnvFile(file: string) {
  const { entries, strayLines } = readEnvFile(file);
  const problems: string[] = [];
  const warnings = strayLines.map((line) => `.env, line ${line} is ignored. Write NAME=value, or start it with #.`);
  const lastOfEachName = new Map(entries.map((entry) => [entry.name, entry]));
  for (const { name, value, line, doubt, remark } of lastOfEachName.values()) {
    if (isSet(name) || !value) continue;
    // A doubt about one of the project's own variables is no reason to stop its run.
    const refused = doubt && isSetting(name);
    if (doubt) (refused ? problems : warnings).push(`.env, line ${line}: the value of ${name} ${doubt}`);
    else if (remark) warnings.push(`.env, line ${line}: the value of ${name} ${remark}`);
    if (!refused) process.env[name] = value;
  }
  const taken = fromEnvFiles.get(file) ?? new Map<string, string>();
  for (const { name, value } of lastOfEachName.values()) if (process.env[name] === value) taken.set(name, value);
  fromEnvFiles.set(file, taken);
  const others = Object.keys(process.env).filter((name) => !isSetting(name));
  for (const meant of SETTING_NAMES.filter((name) => !isSet(name))) {
    // The environment is full of other programs' names, so there only case and spacing count as a slip.
    const isSlip = (name: string) =>
      lastOfEachName.has(name) ? isNearMiss(name, meant) : keyOf(name) === keyOf(meant);
    for (const name of others.filter(isSlip))
      warnings.push(`${name} is set, but ${meant} is not. Did you mean ${meant}?`);
  }
  return { problems, warnings };
}

function readSettings(root: string, problems: string[]): Settings {
  const text = (name: Name) => process.env[name]?.trim() || undefined;
  const file = (name: Name) => pathFrom(root, name);
  // The value stays out of the message, since an address may hold a password.
  const url = (name: Name, scheme: string, example: string) => {
    const value = text(name);
    if (value && !(new RegExp(`^${scheme}s?://\\S+$`, 'i').test(value) && URL.canParse(value))) {
      problems.push(`${name} must be a URL that starts with ${scheme}:// or ${scheme}s://, like ${example}.`);
    }
    return value;
  };
  const number = (name: Name, fallback: number, least: number, kind: 'number' | 'whole number' = 'number') => {
    const value = text(name) ?? String(fallback);
    const pattern = kind === 'number' ? /^\d*\.?\d+$/ : /^\d+$/;
    if (!pattern.test(value) || Number(value) < least || Number(value) > LARGEST_NUMBER) {
      problems.push(`${name} must be a ${kind} from ${least} to ${LARGEST_NUMBER}, like ${fallback}.`);
    }
    return Number(value);
  };
  const flag = (name: Name, fallback: boolean) => {
    const value = text(name) ?? String(fallback);
    const isOn = /^(true|1|yes|on)$/i.test(value);
    if (!isOn && !/^(false|0|no|off)$/i.test(value)) problems.push(`${name} must be true or false.`);
    return isOn;
  };
  // With its list of hosts it is not a URL, so it is checked when the store is opened.
  const sentinelUrl = text('REDIS_URL')?.match(/^rediss?\+sentinel:\/\/\S+$/i)?.[0];
  if (isSet('ACCOUNTS') && isSet('ACCOUNTS_FILE')) problems.push('ACCOUNTS and ACCOUNTS_FILE are both set. Keep one.');
  return {
    baseUrl: url('BASE_URL', 'http', 'https://staging.example.test'),
    accountsFile: file('ACCOUNTS_FILE'),
    // Not trimmed: it may end in a password that ends in a space.
    accounts: isSet('ACCOUNTS') ? process.env.ACCOUNTS : undefined,
    // Two spellings of one name would be two pools, and nothing would show it.
    poolName: text('POOL_NAME')?.normalize().toLowerCase(),
    redisUrl:
      sentinelUrl ??
      url(
        'REDIS_URL',
        'redis',
        'redis://127.0.0.1:6379 (percent-encode any #, / or ? in a password), or with redis+sentinel://',
      ),
    mailUrl: url('MAIL_URL', 'http', 'http://127.0.0.1:8025 (percent-encode any #, / or ? in a password)'),
    stateDir: stateDirFrom(root),
    reuseSessions: flag('REUSE_SESSIONS', true),
    accountWaitSeconds: number('ACCOUNT_WAIT_SECONDS', 300, 0),
    leaseSeconds: number('LEASE_SECONDS', 30, 0.1),
    serialWorkers: number('SERIAL_WORKERS', 1, 1, 'whole number'),
    browserPath: file('BROWSER_PATH'),
    timingsFile: file('TIMINGS_FILE') ?? path.join(root, 'timings.json'),
    demoLatencyMs: number('DEMO_LATENCY_MS', 0, 0),
    uiMode: isUiMode() || undefined,
  };
}

/** It reads no `.env`. */
export function stateDirFrom(root: string): string {
  return pathFrom(root, 'STATE_DIR') ?? path.join(cacheFolder(), 'playwright-lanes');
}

function pathFrom(root: string, name: Name): string | undefined {
  const value = process.env[name]?.trim().replace(/^~(?=[\\/]|$)/, homedir);
  return value ? path.resolve(root, value) : undefined;
}

function cacheFolder(): string {
  if (process.platform === 'darwin') return path.join(homedir(), 'Library', 'Caches');
  if (process.platform === 'win32') return process.env.LOCALAPPDATA || path.join(homedir(), 'AppData', 'Local');
  const chosen = process.env.XDG_CACHE_HOME;
  return chosen && path.isAbsolute(chosen) ? chosen : path.join(homedir(), '.cache');
}

function isSetting(name: string): boolean {
  return SETTING_NAMES.some((setting) => setting === name);
}

function isSet(name: string): boolean {
  return Boolean(process.env[name]?.trim());
}
