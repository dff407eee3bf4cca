import { randomBytes } from 'node:crypto';
import type { Settings } from '../settings/settings';
import { appFolder } from '../state/files';
import { FileStore } from './file-store';
import type { Store } from './store';

/** With REDIS_URL it is Redis or an error: files would give no protection against other machines. */
export async function openStore(settings: Settings, baseUrl: string, connectSeconds = 10): Promise<Store> {
  const owner = randomBytes(8).toString('hex');
  const folder = appFolder(settings.stateDir, baseUrl);
  if (!settings.redisUrl) return new FileStore(owner, folder);
  const { RedisStore } = await import('./redis-store');
  const store = new RedisStore(owner, folder, settings.redisUrl, settings.leaseSeconds);
  await store.connect(connectSeconds);
  return store;
}
