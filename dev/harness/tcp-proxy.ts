import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer, type TlsOptions, type TLSSocket } from 'node:tls';

/** Stands where a managed Redis has its endpoint: one address, in front of whichever server is the primary. */
export class TcpProxy {
  port = 0;
  /** The server names that TLS clients have asked for. */
  readonly serverNames: (string | false | null)[] = [];
  /** How late the answers on new connections are. */
  delayMs = 0;
  /** The error with which it answers HELLO itself. If that is empty it hangs up, and if it is 'reset' it does so abruptly. */
  helloRefusal?: string;
  private readonly server: Server;
  private readonly links = new Set<{ client: Socket; upstream: Socket }>();

  /** Changing `target` affects new connections only. With `tls`, a client that sends no server name is dropped. */
  constructor(
    public target: number,
    tls?: TlsOptions,
  ) {
    this.server = tls
      ? createTlsServer(tls, (client: TLSSocket) => {
          this.serverNames.push(client.servername);
          if (client.servername) this.link(client);
          else client.destroy();
        })
      : createServer((client) => this.link(client));
  }

  async start(): Promise<this> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.port = (this.server.address() as AddressInfo).port;
    return this;
  }

  /**
   * The open connections stop passing data, and neither end is told. Answers a function that delivers late what their
   * clients have sent in the meantime, and waits until the server has dealt with it.
   */
  silence(): () => Promise<void> {
    const held = [...this.links].map(({ client, upstream }) => {
      const chunks: Buffer[] = [];
      client.unpipe(upstream).on('data', (chunk: Buffer) => chunks.push(chunk));
      client.resume();
      upstream.unpipe(client).resume();
      return { chunks, upstream };
    });
    return async () => {
      const open = held.filter(({ upstream }) => !upstream.destroyed);
      await Promise.all(open.map(({ chunks, upstream }) => once(upstream.end(Buffer.concat(chunks)), 'close')));
    };
  }

  stop(): void {
    this.server.close();
    for (const { client, upstream } of this.links) for (const socket of [client, upstream]) socket.destroy();
  }

  private link(client: Socket): void {
    const upstream = connect(this.target, '127.0.0.1');
    this.links.add({ client, upstream });
    for (const socket of [client, upstream]) socket.on('error', () => {});
    const { delayMs, helloRefusal } = this;
    if (helloRefusal !== undefined) {
      upstream.pipe(client);
      return void client.on('data', (chunk: Buffer) => {
        const text = chunk.toString();
        const rest = text.replace(/^\*\d+\r\n\$5\r\nhello\r\n(\$\d+\r\n.*\r\n)*/i, '');
        if (rest !== text && helloRefusal === 'reset') return client.resetAndDestroy();
        if (rest !== text && !helloRefusal) return client.destroy();
        if (rest !== text) client.write(`${helloRefusal}\r\n`);
        upstream.write(rest);
      });
    }
    if (delayMs === 0) return void client.pipe(upstream).pipe(client);
    client.pipe(upstream).on('data', (chunk: Buffer) => setTimeout(() => client.write(chunk), delayMs));
  }
}
