import path from 'node:path';
import { passingOver, passOver } from '../../errors/debug-log';
import { within } from '../../errors/time-limit';
import { announce, livingOwners } from '../../state/presence';
import { keptOutBy } from '../keys';
import { decodeClaims, encodeClaim } from './claims';
import { RedisConnection } from './connection';
import { KEY_NAMES, type Script } from './prelude';
import { CLAIMS, HOLDERS, LEAVE, NOW, OWNERS, PROSPECT, PUT, RENEW, WRITE_EXPIRING } from './scripts';
import type { Claim } from '../rules';
import { type Holders, LeaseLost, type Prospect, type Store, type Table } from '../store';

const WHY_LOST = 'Redis lost its data, or could not be reached for LEASE_SECONDS. Run the test again.';
/** How often waiters are prompted while no messages can reach them. */
const POLL_MS = 50;
const LEAVE_MS = 3000;
/** How often a renewal also puts off the keys' expiry, which is days away. */
const POSTPONE_MS = 3600_000;

export function openRedisStore(
  owner: string,
  folder: string,
  url: string,
  leaseSeconds: number,
  connectSeconds: number,
): Promise<Store> {
  const leaseMs = Math.ceil(leaseSeconds * 1000);
  return new RedisStore(owner, folder, new RedisConnection(url, leaseMs), leaseMs, connectSeconds * 1000).connect();
}

/**
 * A lease lasts LEASE_SECONDS from its last renewal. Each process renews its own and those of its live neighbours on
 * this machine, so a worker whose event loop is blocked is kept alive by Playwright's main process.
 */
class RedisStore implements Store {
  onLost?: (error: LeaseLost) => void;
  private readonly prefix: string;
  private readonly watchers = new Set<() => void>();
  private withdraw?: () => void;
  private renewal?: NodeJS.Timeout;
  private renewedAt = performance.now();
  private postponedAt = performance.now();
  private isRenewing = false;
  private isClosed = false;
  /** Numbers the claims, so that one that arrives late cannot replace a newer one. */
  private serial = 0;
  private stored = { serial: 0, holds: [] as string[], text: '', place: '' };

  constructor(
    readonly owner: string,
    private readonly folder: string,
    private readonly redis: RedisConnection,
    private readonly leaseMs: number,
    private readonly connectMs: number,
  ) {
    this.prefix = `playwright-lanes:v1:{${path.basename(folder)}}:`;
  }

  async connect(): Promise<this> {
    try {
      this.withdraw = announce(this.folder, this.owner);
      await this.script(RENEW, ['postpone'], this.connectMs);
    } catch (error) {
      this.disconnect();
      throw error;
    }
    this.renewal = setInterval(() => void this.renew(), this.leaseMs / 5).unref();
    // The new server may have lost the claim.
    this.redis.onConnected(() => void this.renew());
    return this;
  }

  openBeside(folder: string): Promise<Store> {
    return new RedisStore(this.owner, folder, this.redis.share(), this.leaseMs, this.connectMs).connect();
  }

  async put(claim: Claim, { unlessQueue = false } = {}): Promise<boolean> {
    const serial = ++this.serial;
    const { text, place } = encodeClaim(claim, serial);
    const added = unlessQueue ? claim.holds.filter((key) => !this.stored.holds.includes(key)) : [];
    const answer = await this.script<string>(PUT, [text, String(this.reliesOn()), place, ...quotedRivals(added)]);
    if (answer === 'lost') throw new LeaseLost(WHY_LOST);
    if (answer === 'ok') this.stored = { serial, holds: claim.holds, text, place };
    return answer === 'ok';
  }

  async claims(): Promise<Claim[]> {
    return decodeClaims(await this.script(CLAIMS));
  }

  async prospect(): Promise<Prospect> {
    const [ahead, isBlocked, isInTheWay] = await this.script<number[]>(PROSPECT, quotedRivals(this.stored.holds));
    return { ahead, isBlocked: isBlocked === 1, isInTheWay: isInTheWay === 1 };
  }

  async holdersOf(keys: string[], most: number): Promise<Holders> {
    const [held, texts] = await this.script<string[][]>(HOLDERS, [String(most), ...keys]);
    return { held, claims: decodeClaims([texts, []]) };
  }

  owners(): Promise<string[]> {
    return this.script(OWNERS);
  }

  watch(changed: () => void): () => void {
    const { subscriptions } = this.redis;
    const channel = `${this.prefix}waiting`;
    subscriptions.add(channel, () => this.watchers.forEach((call) => call()));
    this.watchers.add(changed);
    const poll = setInterval(() => subscriptions.isActive(channel) || changed(), POLL_MS);
    return () => {
      clearInterval(poll);
      this.watchers.delete(changed);
    };
  }

  now(): Promise<number> {
    return this.script(NOW);
  }

  async read(table: Table): Promise<Map<string, string>> {
    const flat = await this.redis.send<string[]>(['HGETALL', this.prefix + table], this.leaseMs);
    return new Map(flat.flatMap((id, index) => (index % 2 === 0 ? [[id, flat[index + 1] ?? '']] : [])));
  }

  async write(table: Table, id: string, text: string): Promise<void> {
    const key = this.prefix + table;
    // A ledger never expires: it is the only record of users that still have to be deleted.
    if (table === 'clocks') await this.redis.run(WRITE_EXPIRING, [key], [id, text], this.leaseMs);
    else await this.redis.send(['HSET', key, id, text], this.leaseMs);
  }

  async remove(table: Table, id: string): Promise<void> {
    await this.redis.send(['HDEL', this.prefix + table, id], this.leaseMs);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearInterval(this.renewal);
    // If Redis is away, the lease runs out by itself.
    await within(LEAVE_MS, this.script(LEAVE, [], LEAVE_MS / 3), 'no answer').catch(passingOver('leaving Redis'));
    this.disconnect();
  }

  private async renew(): Promise<void> {
    if (this.isRenewing || this.isClosed) return;
    this.isRenewing = true;
    const [reliedOn, { serial, text, place }] = [this.reliesOn(), this.stored];
    let isLost: boolean;
    try {
      const postpones = performance.now() - this.postponedAt > POSTPONE_MS;
      const kept = await this.script<number>(RENEW, [postpones ? 'postpone' : '', ...livingOwners(this.folder)]);
      if (this.isClosed) return;
      this.renewedAt = performance.now();
      if (postpones) this.postponedAt = this.renewedAt;
      isLost = kept < reliedOn;
      // A replica that has taken over may have missed a release, and would keep those accounts for an idle worker.
      if (!isLost && kept > 0 && kept < serial) await this.script(PUT, [text, '0', place]);
    } catch (error) {
      passOver('renewing the lease', error);
      isLost = reliedOn > 0 && performance.now() - this.renewedAt > this.leaseMs;
    }
    this.isRenewing = false;
    if (isLost && this.reliesOn() > 0) this.onLost?.(new LeaseLost(WHY_LOST));
  }

  /** The serial number of the stored claim while it holds anything, or 0. */
  private reliesOn(): number {
    return this.stored.holds.length > 0 ? this.stored.serial : 0;
  }

  private script<Reply>(script: Script, args: string[] = [], patienceMs = this.leaseMs): Promise<Reply> {
    const keys = KEY_NAMES.map((name) => this.prefix + name);
    return this.redis.run(script, keys, [this.owner, String(this.leaseMs), ...args], patienceMs);
  }

  private disconnect(): void {
    this.redis.close();
    this.withdraw?.();
  }
}

/** The keys that these keep from others, as they would stand in the text of a waiter's claim. */
function quotedRivals(keys: string[]): string[] {
  return keys.flatMap(keptOutBy).map((key) => JSON.stringify(key));
}
