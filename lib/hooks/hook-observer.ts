import type { App, User } from '../adapter/app';
import { ADAPTER_FILE } from '../adapter/file';
import { warn } from '../errors/messages';
import type { Exchange } from './hook-traffic';

/** What a hook did. `read` has the fields of `user` that it read, if the observer needs them. */
export type HookCall = { hook: keyof App; read: Set<string>; exchanges: Exchange[]; leftCallsRunning: boolean };

/** Is told of each call of a hook that succeeds. */
export type HookObserver = { needsReads: boolean; onCall(call: HookCall): void };

/** The observer of an ordinary run. It warns once for each hook. */
export function warnOfMissingAwaits(): HookObserver {
  const warnedOf = new Set<string>();
  return {
    needsReads: false,
    onCall({ hook, leftCallsRunning }) {
      if (!leftCallsRunning || warnedOf.has(hook)) return;
      warnedOf.add(hook);
      warn(describeMissingAwait(hook));
    },
  };
}

export function describeMissingAwait(hook: string): string {
  return `${hook} returned while one of its request calls was still running. Put await before each call, in ${ADAPTER_FILE}.`;
}

/** With no `read`, the user itself. */
export function notingReads(user: User, read: Set<string> | undefined): User {
  if (!read) return user;
  return new Proxy(user, {
    get(target, name) {
      read.add(String(name));
      return Reflect.get(target, name) as unknown;
    },
  });
}
