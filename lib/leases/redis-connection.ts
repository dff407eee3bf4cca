import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../errors/messages';
import { within } from '../errors/time-limit';
import { type Endpoint, parseRedisUrl, type RedisAddress } from './redis-address';
import { explainFailure, isPassing } from './redis-failures';
import { RedisSocket } from './redis-socket';

const RETRY_MS = 100;
/** The longest wait for a first answer. It doubles while answers fail to come, in case the server is only slow. */
const ANSWER_MS = 2000;

/**
 * Sends commands that are safe to repeat, for as long as the caller has patience. There is one cure for every kind of
 * outage: close the socket and open another. That finds the new primary after a failover, and replaces a dead socket.
 */
export class RedisConnection {
  /** Called when Redis answers again after an outage. */
  onRecovered?: () => void;
  private readonly address: RedisAddress;
  private socket?: RedisSocket;
  /** In a Cluster, the node that has the keys. They share one slot, so one node has them all. */
  private node?: Endpoint;
  private subscription?: { channel: string; listener: () => void; socket?: RedisSocket; isActive?: boolean };
  private downSince?: number;
  private isClosed = false;

  constructor(url: string) {
    this.address = parseRedisUrl(url);
  }

  /** False while messages may be missed: in an outage, or for a user without the right to the channel. */
  get isSubscribed(): boolean {
    return Boolean(this.subscription?.isActive && this.subscription.socket?.isOpen);
  }

  send<Reply>(command: string[], patienceMs: number): Promise<Reply> {
    return this.persist((socket) => socket.send(command), patienceMs) as Promise<Reply>;
  }

  /** Sends a script's text only to a server that does not know it yet. */
  run<Reply>(script: string, keys: string[], args: string[], patienceMs: number): Promise<Reply> {
    const sha = createHash('sha1').update(script).digest('hex');
    const rest = [String(keys.length), ...keys, ...args];
    const attempt = (socket: RedisSocket) =>
      socket.send(['EVALSHA', sha, ...rest]).catch((error: unknown) => {
        if (!/^NOSCRIPT|^NOPERM.*evalsha/.test(messageOf(error))) throw error;
        return socket.send(['EVAL', script, ...rest]);
      });
    return this.persist(attempt, patienceMs) as Promise<Reply>;
  }

  /** The listener is also called whenever the subscription has been made again. */
  subscribe(channel: string, listener: () => void): void {
    this.subscription ??= { channel, listener };
    if (!this.subscription.socket) this.resubscribe();
  }

  close(): void {
    this.isClosed = true;
    for (const socket of [this.socket, this.subscription?.socket]) socket?.close();
  }

  private async persist(attempt: (socket: RedisSocket) => Promise<unknown>, patienceMs: number): Promise<unknown> {
    const started = performance.now();
    let answerMs = Math.min(ANSWER_MS, patienceMs / 4);
    let redirects = 0;
    for (;;) {
      const socket = this.openSocket();
      try {
        const reply = await within(answerMs, attempt(socket), 'no answer');
        if (this.downSince !== undefined) this.recover();
        return reply;
      } catch (error) {
        // Counted from the start of the outage, so that a worker's clean-up does not wait all over again.
        this.downSince ??= started;
        const leftMs = patienceMs - (performance.now() - this.downSince);
        const movedTo = redirectOf(error, socket.endpoint);
        const isFirstRedirect = movedTo !== undefined && redirects++ === 0;
        // If a node has failed, the one in REDIS_URL knows which has taken over.
        if (socket === this.socket) this.node = movedTo;
        socket.close(error instanceof Error ? error : undefined);
        if (isFirstRedirect && !this.isClosed) continue;
        // Not on a redirect: the node that it leads to has the real cause.
        if (this.isClosed || !isPassing(error) || (leftMs <= 0 && (!movedTo || leftMs < -patienceMs))) {
          throw explainFailure(error, this.address, socket.endpoint);
        }
        if (messageOf(error) === 'no answer') answerMs = Math.max(Math.min(answerMs * 2, leftMs), RETRY_MS);
        await sleep(RETRY_MS);
      }
    }
  }

  private openSocket(): RedisSocket {
    if (this.socket && (this.socket.isOpen || this.isClosed)) return this.socket;
    if (this.socket) this.downSince ??= performance.now();
    return (this.socket = new RedisSocket(this.address, this.node ?? this.address));
  }

  private recover(): void {
    this.downSince = undefined;
    // What ended the one socket has probably ended the other, and a subscriber's silence would not show it.
    this.resubscribe();
    this.onRecovered?.();
  }

  private resubscribe(): void {
    const { subscription } = this;
    if (!subscription || this.isClosed) return;
    subscription.socket?.close();
    const socket = new RedisSocket(this.address, this.node ?? this.address);
    Object.assign(subscription, { socket, isActive: false });
    socket.onMessage = subscription.listener;
    socket.send(['SUBSCRIBE', subscription.channel]).then(
      () => {
        subscription.isActive = true;
        subscription.listener();
      },
      () => socket.close(),
    );
  }
}

/** A Cluster node answers `MOVED slot host:port`. An empty host is its own. */
function redirectOf(error: unknown, from: Endpoint): Endpoint | undefined {
  const [, host, port] = /^MOVED \d+ (.*):(\d+)$/.exec(messageOf(error)) ?? [];
  return port ? { host: host || from.host, port: Number(port) } : undefined;
}
