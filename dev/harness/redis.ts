import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { expect } from '@playwright/test';
import { type Finished, run, type Running, scratchFolder } from './processes';

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** A real Redis on loopback, with a password. It keeps its data over a restart only if told to SAVE. */
export class Redis {
  readonly password = 'redis-s3cret';
  port = 0;
  private readonly folder = scratchFolder('redis');
  private server?: Running<Finished>;

  get url(): string {
    return this.urlAt(this.port);
  }

  /** For something that stands in front of this server. */
  urlAt(port: number | string): string {
    return `redis://:${this.password}@127.0.0.1:${port}`;
  }

  /** `more` are further options of redis-server. */
  async start(more: Record<string, string | number> = {}): Promise<this> {
    this.port ||= await freePort();
    const secrets = { requirepass: this.password, masterauth: this.password };
    const options = { bind: '127.0.0.1', port: this.port, save: '', dir: this.folder, ...secrets, ...more };
    const args = Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);
    const server = (this.server = run('redis-server', args));
    await expect.poll(() => server.output(), { intervals: [20] }).toContain('Ready to accept connections');
    return this;
  }

  async stop(): Promise<void> {
    this.server?.kill('SIGKILL');
    await this.server;
  }

  command(...words: string[]): string {
    const env = { ...process.env, REDISCLI_AUTH: this.password };
    return execFileSync('redis-cli', ['-p', String(this.port), ...words], { env, encoding: 'utf8' });
  }

  /** Logs every command from now on. */
  async monitor(): Promise<Pick<Running<Finished>, 'output' | 'kill'>> {
    const monitor = run('redis-cli', ['-p', String(this.port), 'MONITOR'], { env: { REDISCLI_AUTH: this.password } });
    await expect.poll(() => monitor.output(), { intervals: [20] }).toContain('OK');
    // Not the process itself: that is a promise, and would be awaited.
    return { output: () => monitor.output(), kill: (signal) => monitor.kill(signal) };
  }
}

/** Three primaries that divide the slots between them. */
export async function startCluster(): Promise<Redis[]> {
  const nodes: Redis[] = [];
  for (const [first, last] of [
    [0, 5460],
    [5461, 10922],
    [10923, 16383],
  ]) {
    const busPort = await freePort();
    const node = await new Redis().start({ 'cluster-enabled': 'yes', 'cluster-port': busPort });
    node.command('CLUSTER', 'ADDSLOTSRANGE', String(first), String(last));
    node.command('CLUSTER', 'SET-CONFIG-EPOCH', String(nodes.length + 1));
    for (const other of nodes) other.command('CLUSTER', 'MEET', '127.0.0.1', String(node.port), String(busPort));
    nodes.push(node);
  }
  await expect.poll(() => nodes.every((node) => node.command('CLUSTER', 'INFO').includes('state:ok'))).toBe(true);
  return nodes;
}
