import { setTimeout as sleep } from 'node:timers/promises';
import { lockKey } from '../leases/keys';
import type { Leases, WaitOptions } from '../leases/leases';
import type { Store } from '../leases/store';
import { oneAtATime } from '../state/one-at-a-time';

export const SIGN_IN_LOCK = lockKey('-sign-in-');

/** Keeps `signInGapMs` between the hooks that may sign in, over all workers and runs. */
export class SignInPacer {
  /** The lock keeps only other processes out. */
  private readonly inOrder = oneAtATime();

  constructor(
    private readonly gapMs: number | undefined,
    private readonly leases: Leases,
    private readonly store: Store,
  ) {}

  /** One at a time, the gap counted from the end of the last, so that the server sees at least that gap. */
  run<Result>(wait: WaitOptions, hook: () => Promise<Result>): Promise<Result> {
    const { gapMs } = this;
    return gapMs ? this.inOrder(() => this.afterGap(gapMs, wait, hook)) : hook();
  }

  private async afterGap<Result>(gapMs: number, wait: WaitOptions, hook: () => Promise<Result>): Promise<Result> {
    wait.signal.throwIfAborted();
    const stamp = async () => this.store.write('clocks', 'sign-in', String(await this.store.now()));
    await this.leases.take([{ what: 'its turn to sign in (signInGapMs)', anyOf: [SIGN_IN_LOCK] }], wait);
    try {
      const last = Number((await this.store.read('clocks')).get('sign-in')) || 0;
      const leftMs = Math.min(gapMs, last + gapMs - (await this.store.now()));
      if (leftMs > 0) await sleep(leftMs + 1, undefined, { signal: wait.signal });
      // Also before, in case this process dies while it signs in.
      await stamp();
      return await hook().finally(stamp);
    } finally {
      await this.leases.release([SIGN_IN_LOCK]);
    }
  }
}
