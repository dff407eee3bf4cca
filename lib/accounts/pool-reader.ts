import type { App, User } from '../adapter/app';
import { ADAPTER_FILE } from '../adapter/file';
import { redact, secretsOf } from '../clients/secrets';
import { hideInDebugLog } from '../errors/debug-log';
import { PlainError, publicUrl } from '../errors/messages';
import { within } from '../errors/time-limit';
import { withoutCallLog } from '../playwright/error-wording';
import { baseUrlOf } from '../settings/run-environment';
import type { Settings } from '../settings/settings';
import { readPool } from './pool-file';

const IN_ADAPTER = `accounts in ${ADAPTER_FILE}`;

/** Reads the pool once from the settings or else the adapter, or once for each address if the adapter has a function. */
export class PoolReader {
  /** The accounts of all the pools that have been read so far. */
  readonly known: User[] = [];
  /** Where accounts are added, for messages. */
  readonly source: string;
  readonly hasPool: boolean;
  readonly isByAddress: boolean;
  private readonly inAdapter: App['accounts'];
  private readonly readings = new Map<string, Promise<User[]>>();
  private readonly byContent = new Map<string, User[]>();

  constructor(
    private readonly settings: Settings,
    private readonly app: App,
    /** In a worker: asks the run's main process, so that the function is not called again. */
    private readonly askRun?: (baseURL: string) => Promise<User[] | undefined>,
  ) {
    const inSettings = Boolean(settings.accounts || settings.accountsFile);
    this.inAdapter = inSettings ? undefined : app.accounts;
    this.hasPool = inSettings || this.inAdapter !== undefined;
    this.isByAddress = typeof this.inAdapter === 'function';
    this.source = this.inAdapter ? `the list in ${ADAPTER_FILE}` : 'ACCOUNTS_FILE or ACCOUNTS';
  }

  /** Addresses that have the same accounts get the same list. */
  at(baseURL: string): Promise<User[]> {
    const address = this.isByAddress ? publicUrl(baseURL) : '';
    const reading = this.readings.get(address) ?? this.read(baseURL).then((pool) => this.remember(pool));
    this.readings.set(address, reading);
    return reading;
  }

  /** Reads the pools of these projects, as far as they have an address, and answers `known`. */
  async ofProjects(projects: Parameters<typeof baseUrlOf>[0][]): Promise<User[]> {
    for (const url of this.isByAddress ? projects.flatMap((project) => baseUrlOf(project) ?? []) : [''])
      await this.at(url);
    return this.known;
  }

  private remember(pool: User[]): User[] {
    const content = JSON.stringify(pool);
    const same = this.byContent.get(content);
    if (same) return same;
    this.byContent.set(content, pool);
    hideInDebugLog(() => secretsOf(pool));
    for (const user of pool) this.known.push(user);
    return pool;
  }

  private async read(baseURL: string): Promise<User[]> {
    const { inAdapter, app } = this;
    const { accountsFile, accounts } = this.settings;
    if (accountsFile) return readPool({ name: accountsFile }, app.roles);
    if (accounts) return readPool({ name: 'ACCOUNTS', text: accounts }, app.roles);
    if (typeof inAdapter !== 'function') return readList(inAdapter ?? [], app.roles);
    return (
      (await this.askRun?.(baseURL)) ?? readList(await this.call(() => inAdapter({ baseURL }), baseURL), app.roles)
    );
  }

  private async call(accounts: () => unknown, baseURL: string): Promise<unknown> {
    const seconds = this.settings.accountWaitSeconds;
    try {
      const late = `It did not finish in ${seconds} s. To wait longer, raise ACCOUNT_WAIT_SECONDS.`;
      return await within(seconds * 1000, Promise.resolve(accounts()), late);
    } catch (error) {
      // The parser's message quotes its input, and a call log has the request's address and keys.
      const cause = error instanceof SyntaxError ? 'What it read is not valid JSON.' : withoutCallLog(error);
      throw new PlainError(`${IN_ADAPTER} failed for ${publicUrl(baseURL)}: ${redact(cause)}`);
    }
  }
}

async function readList(list: unknown, roles: readonly string[]): Promise<User[]> {
  if (!Array.isArray(list)) {
    throw new PlainError(`${IN_ADAPTER} must give a list, like [{ username: 'ana', password: process.env.ANA }].`);
  }
  // JSON would leave the field out, and the account would seem to need no password.
  const unset = list.findIndex(
    (entry: unknown) => entry instanceof Object && 'password' in entry && entry.password === undefined,
  );
  if (unset >= 0) {
    throw new PlainError(
      `${IN_ADAPTER}, entry ${unset + 1}: the password is undefined. If it is a variable, set it in .env.`,
    );
  }
  return list.length > 0 ? readPool({ name: IN_ADAPTER, text: JSON.stringify(list) }, roles) : [];
}
