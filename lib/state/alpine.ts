import { existsSync } from 'node:fs';

/** Alpine Linux has musl in place of glibc, so most programs that were built for Linux do not start there. */
export function isAlpine(): boolean {
  return process.platform === 'linux' && existsSync('/etc/alpine-release');
}
