// Runs at two addresses do not share leases unless they have one POOL_NAME. If the addresses have the same accounts,
// nothing else would tell anyone.
import type { User } from '../adapter/app';
import { messageOf, publicUrl, warn } from '../errors/messages';
import { accountKey, nameOf } from '../leases/keys';
import type { Store } from '../leases/store';
import type { Settings } from '../settings/settings';
import { sharedFolder } from '../state/files';

/**
 * Lists this run's pool among those of all live runs, and warns if one at another address has the same usernames. The
 * entry is a claim that holds nothing, so it ends with the run's process, or when the answered store is closed.
 */
export async function warnOfSameAccounts(
  runStore: Store,
  settings: Settings,
  appUrl: string,
  pool: User[],
): Promise<Store | undefined> {
  let store: Store | undefined;
  try {
    store = await runStore.openBeside(sharedFolder(settings.stateDir, 'live runs'));
    await compare(store, settings, appUrl, pool);
  } catch (error) {
    warn(`Could not check whether a run at another URL uses the same accounts. ${messageOf(error)}`);
  }
  return store;
}

async function compare(store: Store, settings: Settings, appUrl: string, pool: User[]): Promise<void> {
  const [address, poolName] = [publicUrl(appUrl), settings.poolName ?? ''];
  const keys = new Set(pool.map(({ username }) => accountKey(username)));
  const nothing = { since: 0, holds: [], spare: [], wants: [] };
  await store.put({ ...nothing, owner: store.owner, who: address, test: poolName, prefers: [...keys] });

  const clashes = (await store.claims()).flatMap(({ who, test: itsPoolName, prefers }) => {
    // Two names say that the accounts are shared, or that they are not.
    const isSettled = who === address || (poolName !== '' && itsPoolName !== '');
    const key = isSettled ? undefined : prefers.find((key) => keys.has(key));
    return key ? [[who, nameOf(key)] as const] : [];
  });
  for (const [other, username] of new Map(clashes)) {
    warn(
      `A run against ${other} also has "${username}" in its pool, and the two runs do not share leases.\n` +
        'If it is the same account, give both runs the same POOL_NAME. If not, give them different names to end this warning.',
    );
  }
}
