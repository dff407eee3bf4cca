import type { User } from '../adapter/app';
import type { Site } from '../clients/site';
import { passOver } from '../errors/debug-log';
import { messageOf, publicUrl, warn } from '../errors/messages';
import { HookError } from '../hooks/hook-errors';
import type { Hooks } from '../hooks/hooks';
import type { Store, Table } from '../leases/store';
import { hasServerPerWorker } from '../settings/run-environment';
import { record } from '../state/journal';
import { type StoredOptions, storeOptions } from './stored-options';

/** A user that may exist in the application. It is recorded before it is created, and until it is deleted. */
export type Entry = {
  id: string;
  run: string;
  worker: string;
  project: string;
  /** Where it was made. Left out if that is its project's address, unless runs at other addresses read the ledger. */
  address?: string;
  options?: StoredOptions;
  user: User;
  failedAt?: number;
};

/** A release that ignores a record's address or options would delete its user in the wrong place, so it must not see it. */
function tableOf({ address, options }: Entry): Table {
  if (options) return 'ledger-with-options';
  return address ? 'ledger-by-address' : 'ledger';
}

export class Ledger {
  constructor(
    private readonly store: Store,
    private readonly hooks: Hooks,
  ) {}

  /** The part of an entry that says where a user of this site is made. */
  placeOf(site: Site): Pick<Entry, 'address' | 'options'> {
    // With any last slash, which relative paths depend on, and with no credentials.
    const { origin, pathname } = new URL(site.baseUrl);
    const isNeeded = site.differsFromProject.address || this.store.spansAddresses || hasServerPerWorker();
    const address = isNeeded ? origin + pathname : undefined;
    return { address, options: storeOptions(site) };
  }

  async record(entry: Entry): Promise<void> {
    if (this.hooks.app.deleteUser) await this.store.write(tableOf(entry), entry.id, JSON.stringify(entry));
  }

  /** Answers whether the user is gone. A failure is reported and stays recorded for a later sweep. */
  async delete(entry: Entry, site: Site, limitMs?: number): Promise<boolean> {
    if (!this.hooks.app.deleteUser) return false;
    try {
      const { mayHaveMissed } = await this.hooks.deleteUser({ user: entry.user, site }, limitMs);
      record({ kind: 'deleted', id: entry.id, run: entry.run, ...(mayHaveMissed && { missed: entry.user.username }) });
    } catch (error) {
      const cause =
        error instanceof HookError ? error.message : `${entry.user.username} was not deleted: ${messageOf(error)}`;
      const next =
        whyNotSweepable(entry, site) ??
        'The next run tries again, and so does "npx --no-install playwright-lanes accounts sweep".';
      warn(`${cause}\n${next}`);
      await this.record({ ...entry, failedAt: Date.now() });
      return false;
    }
    await this.forget(entry);
    return true;
  }

  forget(entry: Entry): Promise<void> {
    return this.store.remove(tableOf(entry), entry.id);
  }
}

/** Undefined if a sweep can delete the user. */
export function whyNotSweepable({ user, options }: Entry, { address }: Site): string | undefined {
  if (!options?.unstored.length) return undefined;
  return (
    `${user.username} was created with a test's own ${options.unstored.join(' and ')}. Secrets are not stored, so no sweep ` +
    `can delete that user. Delete it by hand, and then run "npx --no-install playwright-lanes accounts forget ${address}".`
  );
}

/** The users of the caller's own run, and those whose run and worker have both ended. The untried come first. */
export async function findOrphans(store: Store): Promise<Entry[]> {
  // Read first, so that the owner of any entry here had already joined when the living are listed.
  const tables = ['ledger', 'ledger-by-address', 'ledger-with-options'] as const;
  const records = await Promise.all(
    tables.map(async (table) => [...(await store.read(table))].map((pair) => [table, ...pair] as const)),
  );
  const living = new Set(await store.owners());
  const orphans: Entry[] = [];
  for (const [table, id, text] of records.flat()) {
    const entry = parseEntry(text);
    if (!entry) {
      warn(`The ledger's record of ${id} is damaged and was dropped. If that user exists, delete it by hand.`);
      await store.remove(table, id);
    } else if (entry.run === store.owner || !(living.has(entry.run) || living.has(entry.worker))) {
      orphans.push({ ...entry, id });
    }
  }
  return orphans.sort((a, b) => (a.failedAt ?? 0) - (b.failedAt ?? 0));
}

/** Gives up on the left-over users of a deployment that no longer exists. Answers their entries. */
export async function forgetOrphansAt(
  store: Store,
  address: string,
  addressOf: (entry: Entry) => string,
): Promise<Entry[]> {
  const entries = (await findOrphans(store)).filter((one) => publicUrl(addressOf(one)) === publicUrl(address));
  for (const entry of entries) await store.remove(tableOf(entry), entry.id);
  return entries;
}

/** Undefined for a record that a crash or a full disk has torn. */
function parseEntry(text: string): Entry | undefined {
  try {
    const entry = JSON.parse(text) as Entry;
    return typeof entry.user.username === 'string' ? entry : undefined;
  } catch (error) {
    return passOver('reading a record of the ledger', error);
  }
}
