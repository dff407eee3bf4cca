import type { User } from '../adapter/app';
import { debugLog } from '../errors/debug-log';
import type { Leases } from '../leases/leases';
import { canAllBeMet } from '../leases/rules';
import type { RunState } from '../state/run-state';
import type { Pool } from './pool';
import type { AccountRequest, Ask, Occasion } from './requests';
import { keyOfWish } from './wishes';

const log = debugLog('accounts');

/** Leases one worker's pool accounts, and remembers which ones it would like to have again. */
export class PoolLeases {
  /** For each wish, the key of the account to come back to. */
  private readonly preferred = new Map<string, string>();
  /** By the id of a request, the key of the account that last answered it in the current spec file. */
  private readonly lastInFile = new Map<string, string>();
  private file?: string;

  constructor(
    private readonly leases: Leases,
    private readonly runState: RunState,
    private readonly defaultRole: string,
  ) {}

  enterFile(file: string): void {
    if (file !== this.file) this.lastInFile.clear();
    this.file = file;
  }

  /** Takes all the accounts together, beside those that are `held`. Answers them by id. */
  async take(asks: Ask[], pool: Pool, held: string[], { lifetime, site, wait }: Occasion): Promise<Map<string, User>> {
    const users = new Map<string, User>();
    if (asks.length === 0) return users;
    const requests = asks.map(({ request }) => request);
    const wanted = pool.wants(requests, held, this.runState.setAsideReasons(site.address)).map((want, position) => {
      const last = lifetime.needsLastAccounts ? this.lastInFile.get(asks[position].id) : undefined;
      return { ...asks[position], want: last && want.anyOf.includes(last) ? { what: want.what, anyOf: [last] } : want };
    });
    // The scarcest first, and the default role last among equals, since most tests need that one.
    const isDefault = ({ role }: AccountRequest) => Number(role === this.defaultRole);
    wanted.sort((a, b) => a.want.anyOf.length - b.want.anyOf.length || isDefault(a.request) - isDefault(b.request));

    const wants = wanted.map(({ want }) => want);
    // Another request's last account may be the only one that meets a wish.
    if (!canAllBeMet(wants))
      return this.take(asks, pool, held, { lifetime: { ...lifetime, needsLastAccounts: false }, site, wait });
    const keys = await this.leases.take(wants, wait);
    const whyOf = (key: string) =>
      [...this.preferred.values()].includes(key) ? 'This worker has had it before.' : 'It was the first that was free.';
    for (const [position, { request, id, want }] of wanted.entries()) {
      const key = keys[position];
      log(`${key} was leased for ${want.what}, of ${want.anyOf.length} that fit. ${whyOf(key)}`);
      users.set(id, pool.user(key));
      // Two requests never wait for the same account.
      for (const [other, last] of this.lastInFile) if (last === key) this.lastInFile.delete(other);
      this.lastInFile.set(id, key);
      if (request.slot === 0) this.preferred.set(keyOfWish(request), key);
    }
    this.leases.note({ prefers: [...this.preferred.values()] });
    return users;
  }
}
