// The names of the things that can be held.

/** Held by every running test at once. It only keeps EXCLUSIVE out. */
export const RUNNING = 'running';
export const EXCLUSIVE = lockKey('-exclusive-');

export function lockKey(name: string): string {
  return `lock:${name}`;
}

export function accountKey(username: string): string {
  return `account:${username.toLowerCase()}`;
}

/** The keys that nobody else can take while this one is held. */
export function keptOutBy(key: string): string[] {
  if (key === RUNNING) return [EXCLUSIVE];
  return key === EXCLUSIVE ? [EXCLUSIVE, RUNNING] : [key];
}

export function isAccount(key: string): boolean {
  return key.startsWith('account:');
}

/** A key without its kind: `account:admin1` is `admin1`. */
export function nameOf(key: string): string {
  return key === RUNNING ? 'the application' : key.slice(key.indexOf(':') + 1);
}
