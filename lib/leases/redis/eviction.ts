import { passingOver } from '../../errors/debug-log';
import { RedisConnection } from './connection';

const PATIENCE_MS = 10_000;

/** The server's `maxmemory-policy`, or nothing if it does not tell this user. */
export async function readEvictionPolicy(url: string): Promise<string | undefined> {
  const redis = new RedisConnection(url, PATIENCE_MS);
  try {
    // Most providers allow only the first of these.
    const info = await redis
      .send<string>(['INFO', 'memory'], PATIENCE_MS)
      .catch(passingOver('asking Redis for INFO', ''));
    const policy = /^maxmemory_policy:(\S+)/m.exec(info)?.[1];
    if (policy) return policy;
    const setting = await redis
      .send<string[]>(['CONFIG', 'GET', 'maxmemory-policy'], PATIENCE_MS)
      .catch(passingOver('asking Redis for CONFIG', []));
    return setting.at(1);
  } finally {
    redis.close();
  }
}
