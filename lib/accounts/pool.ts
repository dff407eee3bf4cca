import type { FullConfig } from '@playwright/test';
import type { User } from '../adapter/app';
import { ADAPTER_FILE } from '../adapter/file';
import { PlainError } from '../errors/messages';
import { accountKey, nameOf } from '../leases/keys';
import { canAllBeMet, type Want } from '../leases/rules';
import { commonness, sortedByKind } from './rarity';
import { describeAttributes, describeValues, hasAttributes, keyOfWish, meets, type Wish } from './wishes';

/** Of equally common accounts, it puts those last that some test has asked for. */
const WISHED_FOR = 1e-6;

/** The keys of the accounts that meet a wish: all of them, and this shard's, from the most common to the rarest. */
type Matches = { listed: string[]; own: string[]; common: Set<string> };

/** The part of the pool that this run may lease. */
export class Pool {
  private static made = 0;
  readonly id = Pool.made++;
  private readonly users = new Map<string, User>();
  private readonly roles = new Map<string, User[]>();
  /** By the key of a wish. */
  private readonly matches = new Map<string, Matches>();
  private readonly wishes = new Map<string, Wish>();

  /** Pass `shard` when shards have no store in common: each then gets accounts of its own. */
  constructor(
    pool: User[],
    private readonly shard: FullConfig['shard'],
    /** Where accounts are added, for messages. */
    readonly source: string,
  ) {
    for (const user of pool) this.users.set(keyOf(user), user);
    // Sorted, so that shards agree even if their lists are in different orders.
    for (const role of new Set(pool.map((user) => user.role))) {
      this.roles.set(role, sortedByKind(pool.filter((user) => user.role === role)));
    }
  }

  lists(role: string): boolean {
    return this.roles.has(role);
  }

  user(key = ''): User {
    const user = this.users.get(key);
    if (!user) throw new Error(`"${key}" is not in the pool.`);
    return user;
  }

  /** A want for each wish. Throws if they can never all be had, beside the accounts that are held. */
  wants(wishes: Wish[], held: readonly string[], setAside: Map<string, string>): Want[] {
    for (const wish of wishes.filter(hasAttributes)) this.learn(wish);
    const wants = wishes.map((wish) => {
      const { own, common } = this.matchesOf(wish);
      const anyOf = own.filter((key) => !held.includes(key) && !setAside.has(this.user(key).username));
      const what = `an account of role "${wish.role}"${describeAttributes(wish)}`;
      return common.size < own.length
        ? { what, anyOf, rareFrom: anyOf.filter((key) => common.has(key)).length }
        : { what, anyOf };
    });
    for (const role of new Set(wishes.map((wish) => wish.role))) {
      const isOfRole = (_: unknown, position: number) => wishes[position].role === role;
      if (!canAllBeMet(wants.filter(isOfRole))) throw this.shortage(wishes.filter(isOfRole), held, setAside);
    }
    return wants;
  }

  private learn(wish: Wish): void {
    if (!this.wishes.has(keyOfWish(wish))) this.matches.clear();
    this.wishes.set(keyOfWish(wish), wish);
  }

  private matchesOf(wish: Wish): Matches {
    const matches = this.matches.get(keyOfWish(wish)) ?? this.findMatches(wish);
    this.matches.set(keyOfWish(wish), matches);
    return matches;
  }

  private findMatches(wish: Wish): Matches {
    const { current = 1, total = 1 } = this.shard ?? {};
    const ofRole = this.roles.get(wish.role) ?? [];
    const own = ofRole.filter((user, position) => position % total === current - 1 && meets(user, wish));
    const listed = ofRole.filter((user) => meets(user, wish));
    const commonnessOf = commonness(listed);
    const timesWished = (user: User) => [...this.wishes.values()].filter((other) => meets(user, other)).length;
    const ranked = own.map((user) => ({
      key: keyOf(user),
      score: commonnessOf(user) - WISHED_FOR * timesWished(user),
    }));
    ranked.sort((a, b) => b.score - a.score);
    const common = ranked.filter(({ score }) => score === ranked[0].score).map(({ key }) => key);
    return { listed: listed.map(keyOf), own: ranked.map(({ key }) => key), common: new Set(common) };
  }

  /** `wishes` are all of one role. */
  private shortage(wishes: Wish[], held: readonly string[], setAside: Map<string, string>): PlainError {
    const [{ role }] = wishes;
    const unmet = wishes.find((wish) => this.matchesOf(wish).listed.length === 0);
    if (unmet) {
      return new PlainError(
        `The pool has no "${role}" account${describeAttributes(unmet)}. ${describeValues(this.roles.get(role) ?? [], unmet)}\n` +
          `Ask for one of those, or add such an account to ${this.source}.`,
      );
    }
    const keysIn = (part: 'listed' | 'own') => [...new Set(wishes.flatMap((wish) => this.matchesOf(wish)[part]))];
    const isEnough = (part: 'listed' | 'own') =>
      canAllBeMet(wishes.map((wish) => ({ anyOf: this.matchesOf(wish)[part].filter((key) => !held.includes(key)) })));
    const [listed, own] = [keysIn('listed'), keysIn('own')];
    const kept = own.filter((key) => held.includes(key));
    const needed = wishes.length + kept.length;
    const details = [
      ...wishes.filter(hasAttributes).map((wish) => `one${describeAttributes(wish)}`),
      ...kept.map((key) => `${nameOf(key)}, which it has`),
    ];
    const among = wishes.some(hasAttributes) ? ` (${details.join('; ')})` : '';
    const need = `This test needs ${needed} "${role}" account${needed === 1 ? '' : 's'}${among}`;
    if (isEnough('own')) {
      const reasons = own.flatMap((key) => setAside.get(this.user(key).username) ?? []);
      return new PlainError(
        `${need}, and ${reasons.length} of ${own.length} are set aside for this run:\n\n${reasons.join('\n\n')}\n\n` +
          `Fix the account in the pool, or the hook in ${ADAPTER_FILE}.`,
      );
    }
    if (this.shard && isEnough('listed')) {
      const { current, total } = this.shard;
      return new PlainError(
        `${need}, but shard ${current}/${total} has ${own.length} of the pool's ${listed.length}: without Redis, shards ` +
          `divide the pool.\nList ${needed * total} ${among ? 'such' : `"${role}"`} accounts, use fewer shards, or set REDIS_URL.`,
      );
    }
    const has = listed.length < needed ? listed.length : 'too few that match';
    return new PlainError(`${need} at once, but the pool has ${has}. Add accounts to ${this.source}.`);
  }
}

const keyOf = ({ username }: User) => accountKey(username);
