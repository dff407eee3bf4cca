import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient, ErrorReply } from 'redis';
import { messageOf, PlainError, publicUrl } from '../errors/messages';
import { within } from '../errors/time-limit';

const RETRY_MS = 100;

/** Sends commands that are safe to repeat, and rides out an outage for as long as the caller has patience. */
export class RedisConnection {
  private readonly client: ReturnType<RedisConnection['open']>;
  private subscriber?: ReturnType<RedisConnection['open']>;
  private downSince?: number;

  constructor(private readonly url: string) {
    this.client = this.open();
  }

  async send<Reply>(command: string[], patienceMs: number): Promise<Reply> {
    const started = performance.now();
    for (;;) {
      try {
        if (!this.client.isReady) await within(patienceMs, once(this.client, 'ready'), 'no answer');
        const reply = await within(patienceMs, this.client.sendCommand<Reply>(command), 'no answer');
        this.downSince = undefined;
        return reply;
      } catch (error) {
        const refused = error instanceof ErrorReply && !/^(LOADING|READONLY|BUSY)/.test(error.message);
        // Counted from the start of the outage, so that a worker's clean-up does not wait all over again.
        this.downSince ??= started;
        if (refused || !this.client.isOpen || performance.now() - this.downSince > patienceMs) {
          throw new PlainError(
            `Cannot use Redis at ${publicUrl(this.url)}: ${messageOf(error) || 'no connection'}\n` +
              'Start it or mend REDIS_URL. Unset REDIS_URL only if no other machine uses these accounts.',
          );
        }
        await sleep(RETRY_MS);
      }
    }
  }

  /** Messages can go missing in an outage. The listener is also called whenever the subscription is made again. */
  subscribe(channel: string, listener: () => void): void {
    const subscriber = (this.subscriber = this.open());
    subscriber.on('ready', () => void subscriber.subscribe(channel, listener).then(listener, listener));
  }

  onReady(listener: () => void): void {
    this.client.on('ready', listener);
  }

  close(): void {
    for (const client of [this.client, this.subscriber]) if (client?.isOpen) client.destroy();
  }

  private open() {
    const client = createClient({
      url: this.url,
      RESP: 2,
      disableOfflineQueue: true,
      socket: { reconnectStrategy: () => RETRY_MS },
    });
    // The client keeps trying to connect. `send` reports the failure if it lasts.
    client.on('error', () => {});
    client.connect().catch(() => {});
    return client;
  }
}
