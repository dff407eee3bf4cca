import { setTimeout as sleep } from 'node:timers/promises';
import type { Cluster, Redis } from 'ioredis';
import { passingOver } from '../../errors/debug-log';
import { messageOf } from '../../errors/messages';
import { parseRedisUrl, type RedisAddress } from './address';
import { openClient, openCluster } from './clients';
import { explainFailure, type Failure, isPassing, isReply, isUnexplained } from './failures';
import { asOwnTraffic } from './own-traffic';
import type { Script } from './prelude';
import { Subscriptions } from './subscriptions';

const REPEAT_MS = 100;

type Attempt = (client: Redis | Cluster) => Promise<unknown>;

/**
 * The one connection of a process, which its stores share. ioredis keeps it open. This class repeats a command that has
 * failed in an outage, for as long as the caller has patience, so every command must be safe to repeat.
 */
export class RedisConnection {
  readonly subscriptions: Subscriptions;
  private readonly address: RedisAddress;
  private readonly silenceMs: number;
  private readonly client: Redis;
  /** Takes the commands over once the server has said that it is one node of a Cluster. */
  private cluster?: Cluster;
  /** Why the connection last failed. ioredis tells its commands only that it did. */
  private failure?: Failure;
  private downSince?: number;
  private users = 1;
  private hasConnected = false;

  constructor(url: string, leaseMs: number) {
    this.address = parseRedisUrl(url);
    // Short enough for a renewal to get through on the next connection.
    this.silenceMs = Math.min(Math.max(leaseMs / 10, 1000), 10_000);
    this.client = asOwnTraffic(() => openClient(this.address, this.silenceMs));
    this.subscriptions = new Subscriptions(this.client);
    this.client.on('connecting', () => (this.failure = undefined));
    this.client.once('ready', () => (this.hasConnected = true));
    // Some proxies hang up on a command that they do not know.
    this.client.on('close', () => this.failure ?? this.stopSayingHello());
    this.client.on('error', (error) => {
      const isCutOff = this.client.status === 'connect' && !isReply(error);
      const triesAgain = (isCutOff || !isPassing(error)) && this.stopSayingHello();
      if (!triesAgain) this.failure ??= { error };
      // After a refused SELECT, ioredis would go on in database 0.
      if (isReply(error)) this.client.disconnect(true);
    });
  }

  /** Calls back whenever a connection has been made. */
  onConnected(listener: () => void): void {
    this.client.on('ready', listener);
  }

  send<Reply>([name, ...args]: string[], patienceMs: number): Promise<Reply> {
    return this.persist((client) => client.call(name, args), patienceMs) as Promise<Reply>;
  }

  /** Sends a script's text only to a server that does not know it yet. */
  run<Reply>({ source, sha }: Script, keys: string[], args: string[], patienceMs: number): Promise<Reply> {
    const attempt: Attempt = (client) =>
      client.evalsha(sha, keys.length, ...keys, ...args).catch((error: unknown) => {
        if (!/^NOSCRIPT|^NOPERM.*evalsha/.test(messageOf(error))) throw error;
        return client.eval(source, keys.length, ...keys, ...args);
      });
    return this.persist(attempt, patienceMs) as Promise<Reply>;
  }

  /** For one more user. The connection ends when each has closed it. */
  share(): this {
    this.users++;
    return this;
  }

  close(): void {
    if (--this.users > 0) return;
    this.subscriptions.close();
    this.cluster?.disconnect();
    this.client.disconnect();
  }

  private async persist(attempt: Attempt, patienceMs: number): Promise<unknown> {
    const started = performance.now();
    // Counted from the start of the outage, so that a worker's clean-up does not wait all over again.
    const deadline = (this.downSince ?? started) + patienceMs;
    for (let tries = 1; this.users > 0; tries++) {
      // The last try starts after the deadline, and is never the first: the time may have gone into a blocked event loop.
      const isLast = tries > 1 && performance.now() > deadline;
      const { protocol } = this.client.options;
      try {
        const reply = await asOwnTraffic(() => attempt(this.currentClient()));
        this.downSince = this.failure = undefined;
        return reply;
      } catch (error) {
        if (protocol !== this.client.options.protocol) continue;
        const failure = isUnexplained(error) && this.failure ? this.failure : { error };
        const mayPass = isPassing(failure.error);
        this.downSince = mayPass ? (this.downSince ?? started) : undefined;
        if (isLast || !mayPass) throw explainFailure(failure, this.address);
        if (messageOf(error).startsWith('MOVED')) this.joinCluster();
        else await sleep(REPEAT_MS);
      }
    }
    throw explainFailure({ error: new Error('the connection was closed') }, this.address);
  }

  /**
   * ioredis opens with HELLO, and falls back to AUTH only if it is refused in Redis's own words. A proxy has other words,
   * and Redis 6.0 asks for a right to it. So any refusal of the first connection gets one more try, in the older protocol.
   */
  private stopSayingHello(): boolean {
    if (this.hasConnected || this.client.options.protocol === 2) return false;
    this.client.options.protocol = 2;
    return true;
  }

  private currentClient(): Redis | Cluster {
    if (this.cluster) return this.cluster;
    // It has stopped because no Sentinel answered. If none does now, the command fails with the same error.
    if (this.client.status === 'end') this.client.connect().catch(passingOver('connecting to Redis'));
    return this.client;
  }

  private joinCluster(): void {
    if (this.cluster || this.users === 0) return;
    this.cluster = asOwnTraffic(() => openCluster(this.address, this.silenceMs, this.client.options.protocol));
    this.cluster.on('node error', (error: Error, node: string) => (this.failure = { error, node }));
    this.cluster.on('error', (error: Error) => (this.failure ??= { error }));
    this.cluster.on('end', () => (this.cluster = undefined));
  }
}
