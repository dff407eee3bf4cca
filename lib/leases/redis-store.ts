import path from 'node:path';
import { announce, livingOwners } from '../state/presence';
import { RedisConnection } from './redis-connection';
import { CLAIMS, KEY_NAMES, LEAVE, NOW, OWNERS, PUT, RENEW } from './redis-scripts';
import type { Claim } from './rules';
import { LeaseLost, type Store, type Table } from './store';

const WHY_LOST = 'Redis lost its data, or was out of reach for LEASE_SECONDS. Run the test again.';

/**
 * A lease lasts LEASE_SECONDS from its last renewal. Each process renews its own and those of its live neighbours on
 * this machine, so a worker whose event loop is blocked is kept alive by Playwright's main process.
 */
export class RedisStore implements Store {
  onLost?: (error: LeaseLost) => void;
  private readonly redis: RedisConnection;
  private readonly prefix: string;
  private readonly leaseMs: number;
  private readonly withdraw: () => void;
  private readonly watchers = new Set<() => void>();
  private subscribed = false;
  private renewal?: NodeJS.Timeout;
  /** The stored claim, while it holds anything. */
  private reliesOn = '';

  constructor(
    readonly owner: string,
    private readonly folder: string,
    url: string,
    leaseSeconds: number,
  ) {
    this.prefix = `playwright-lanes:v1:{${path.basename(folder)}}:`;
    this.leaseMs = Math.ceil(leaseSeconds * 1000);
    this.withdraw = announce(folder, owner);
    this.redis = new RedisConnection(url);
  }

  async connect(patienceSeconds: number): Promise<void> {
    try {
      await this.script(RENEW, [], patienceSeconds * 1000);
    } catch (error) {
      this.disconnect();
      throw error;
    }
    this.renewal = setInterval(() => void this.renew(), this.leaseMs / 5).unref();
    this.redis.onReady(() => void this.renew());
  }

  async put(claim: Claim, { unlessQueue = false } = {}): Promise<boolean> {
    // Lua's JSON parser refuses the half of a surrogate pair that a clipped title may end in.
    const text = JSON.stringify({ ...claim, test: Buffer.from(claim.test).toString() });
    const answer = await this.script<string>(PUT, [text, this.reliesOn, unlessQueue ? 'unless queue' : '']);
    if (answer === 'lost') throw new LeaseLost(WHY_LOST);
    if (answer === 'ok') this.reliesOn = claim.holds.length > 0 ? text : '';
    return answer === 'ok';
  }

  async claims(): Promise<Claim[]> {
    return (await this.script<string[]>(CLAIMS)).map((text) => JSON.parse(text) as Claim);
  }

  owners(): Promise<string[]> {
    return this.script(OWNERS);
  }

  watch(changed: () => void): () => void {
    if (!this.subscribed) this.redis.subscribe(`${this.prefix}waiting`, () => this.watchers.forEach((call) => call()));
    this.subscribed = true;
    this.watchers.add(changed);
    return () => this.watchers.delete(changed);
  }

  now(): Promise<number> {
    return this.script(NOW);
  }

  async read(table: Table): Promise<Map<string, string>> {
    const flat = await this.redis.send<string[]>(['HGETALL', this.prefix + table], this.leaseMs);
    return new Map(flat.flatMap((id, index) => (index % 2 === 0 ? [[id, flat[index + 1] ?? '']] : [])));
  }

  async write(table: Table, id: string, text: string): Promise<void> {
    await this.redis.send(['HSET', this.prefix + table, id, text], this.leaseMs);
  }

  async remove(table: Table, id: string): Promise<void> {
    await this.redis.send(['HDEL', this.prefix + table, id], this.leaseMs);
  }

  async close(): Promise<void> {
    clearInterval(this.renewal);
    // If Redis is away, the lease runs out by itself.
    await this.script(LEAVE, [], 1000).catch(() => {});
    this.disconnect();
  }

  private async renew(): Promise<void> {
    const reliedOn = this.reliesOn;
    // This fails only after trying for the length of a lease, which has then run out.
    const kept = await this.script<number>(RENEW, livingOwners(this.folder)).catch(() => 0);
    if (!kept && reliedOn && this.reliesOn) this.onLost?.(new LeaseLost(WHY_LOST));
  }

  private script<Reply>(source: string, args: string[] = [], patienceMs = this.leaseMs): Promise<Reply> {
    const keys = KEY_NAMES.map((name) => this.prefix + name);
    const command = ['EVAL', source, String(keys.length), ...keys, this.owner, String(this.leaseMs), ...args];
    return this.redis.send(command, patienceMs);
  }

  private disconnect(): void {
    this.redis.close();
    this.withdraw();
  }
}
