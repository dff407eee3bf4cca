import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { repository } from './processes';

export type Demo = { url: string; stop(): Promise<void> };

/** Starts the demo bank on a free port. It ends with this process at the latest. */
export async function startDemo(env: Record<string, string> = {}): Promise<Demo> {
  const server = spawn(process.execPath, ['--import', 'tsx', 'demo/server.ts', '--exit-with-parent'], {
    cwd: repository,
    env: { ...process.env, DEMO_LATENCY_MS: '0', ...env },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const closed = once(server, 'close');
  const stop = async () => {
    server.stdin.end();
    await closed;
  };
  for await (const line of createInterface({ input: server.stdout, signal: AbortSignal.timeout(60_000) })) {
    const url = /listening at (\S+)/.exec(line)?.[1];
    if (url) return { url, stop };
  }
  server.kill();
  throw new Error('The demo bank did not start. Its own error, if any, is printed above.');
}
