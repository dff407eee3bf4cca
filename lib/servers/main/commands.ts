// The main process's side of the keeper.
import { type ChildProcess, spawn } from 'node:child_process';
import path from 'node:path';
import type { Launch, News, Order } from '../keeper';

export type Ending = { ending: string; isOk: boolean };
export type Command = { ended: Promise<Ending>; stop(): Promise<unknown> };
export type OnOutput = (text: string, stream: 'stdout' | 'stderr') => void;

const LOST = { ending: 'was stopped', isOk: false };

export class Commands {
  private readonly keeper: ChildProcess;
  private readonly open = new Map<number, { onOutput: OnOutput; onEnd: (ending: Ending) => void }>();
  private count = 0;

  constructor() {
    // Detached, so that a signal to the run's group does not end it before the servers.
    this.keeper = spawn(process.execPath, [path.join(__dirname, 'servers-keeper.cjs')], {
      env: { ...process.env, NODE_OPTIONS: '' },
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      detached: true,
      windowsHide: true,
    });
    this.keeper.on('message', (news: News) => {
      if ('text' in news) return this.open.get(news.id)?.onOutput(news.text, news.stream);
      this.open.get(news.id)?.onEnd(news);
      this.open.delete(news.id);
    });
    this.keeper.on('disconnect', () => this.open.forEach(({ onEnd }) => onEnd(LOST)));
  }

  start(launch: Launch, onOutput: OnOutput): Command {
    const id = this.count++;
    const ended = new Promise<Ending>((onEnd) => this.open.set(id, { onOutput, onEnd }));
    const send = (order: Order) => this.keeper.send(order, (error) => error && this.open.get(id)?.onEnd(LOST));
    send({ id, launch });
    return { ended, stop: () => (send({ id }), ended) };
  }

  /** Stops whatever is still running, and waits for that. */
  async close(): Promise<void> {
    if (!this.keeper.connected) return;
    await new Promise((resolve) => this.keeper.once('exit', resolve).disconnect());
  }
}
