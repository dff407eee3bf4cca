// The processes of one server, and their log.
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { debugLog, passOver } from '../../errors/debug-log';
import { messageOf, PlainError, warn } from '../../errors/messages';
import { withoutSecrets } from '../../errors/secret-values';
import { appendFileSync, mkdirSync } from '../../state/retrying-fs';
import { addressOf, type Described } from '../plan';
import { isListening } from '../ports';
import type { WebServer } from '../types';
import type { Command, Commands } from './commands';
import { whyNotStarted } from './mistakes';
import { askPort, askUrl, signsOfReadiness } from './readiness';

const LOOK_MS = 20;
const SHOWN_LINES = 20;
const KEPT_CHARACTERS = 64_000;

const log = debugLog('servers');

export type Place = { commands: Commands; configDir: string; logFolder: string };
type Started = Command & {
  config: WebServer;
  output: { stdout: string; stderr: string; all: string };
  ending?: string;
};

export class RunningServer {
  readonly log: string;
  logSize = 0;
  /** How often it has stopped by itself. */
  deaths = 0;
  private started: Started[] = [];

  constructor(
    readonly described: Described,
    private readonly place: Place,
  ) {
    this.log = path.join(place.logFolder, `${described.server.id}.log`);
  }

  /** The port is tried too: a command may outlive its server, and the news of an exit may be on its way. */
  async isUp(): Promise<boolean> {
    for (const { ending, config } of this.started) {
      if (ending !== undefined || (await isPortClosed(config))) return false;
    }
    return this.started.length === this.described.processes.length;
  }

  /** For `build` and `seed`. */
  async runToEnd(name: string, command: string, env: NodeJS.ProcessEnv): Promise<void> {
    log(`waiting for the ${name} command`);
    const started = this.launch({ command }, env);
    const { isOk, ending } = await started.ended;
    log(`the ${name} command ${ending}`);
    if (!isOk) throw new PlainError(`The ${name} command ${ending}.\n${this.describe(started)}`);
  }

  async start(): Promise<void> {
    const { server, processes } = this.described;
    // Whatever is left of an earlier start has failed.
    for (const one of this.started) {
      if (one.ending === undefined && (await isPortClosed(one.config))) this.noteDeath(one, 'no longer answers');
    }
    await this.stop();
    for (const config of processes) {
      const address = addressOf(config);
      if (address && (await isListening(address))) {
        throw new PlainError(
          `Server ${server.index} cannot start, because another program is using ${address.host}. Stop that program, or run the tests again.`,
        );
      }
      const started = this.launch(config, { ...process.env, ...server.env });
      await this.waitUntilReady(started).catch(async (error: unknown) => {
        await Promise.all([started.stop(), this.stop()]);
        const hint = whyNotStarted(started.output.all, this.described, address);
        throw new PlainError(
          `Server ${server.index} did not start: it ${messageOf(error)}.\n${this.describe(started)}${hint}`,
        );
      });
      this.started.push(started);
      void started.ended.then(({ ending }) => {
        if (this.started.includes(started)) this.noteDeath(started, ending);
      });
    }
  }

  /** In reverse order, since a later process may need an earlier one. */
  async stop(): Promise<void> {
    for (const one of this.started.splice(0).reverse()) {
      const signal = one.config.gracefulShutdown?.signal ?? 'SIGKILL';
      this.report(one.config, `waiting for it to stop on ${signal}`);
      await one.stop();
    }
  }

  private noteDeath(started: Started, ending: string): void {
    this.deaths++;
    const { index } = this.described.server;
    warn(`Server ${index} ${ending}. It is started again before its worker's next test.\n${this.describe(started)}`);
  }

  private launch(config: WebServer, shared: NodeJS.ProcessEnv): Started {
    const { command, gracefulShutdown, name } = config;
    // Without BROWSER, some development servers open a tab.
    const env = { BROWSER: 'none', ...shared, ...config.env };
    const output = { stdout: '', stderr: '', all: '' };
    const cwd = path.resolve(this.place.configDir, config.cwd ?? '.');
    mkdirSync(this.place.logFolder, { recursive: true });
    const running = this.place.commands.start({ command, gracefulShutdown, cwd, env }, (raw, stream) => {
      for (const kept of [stream, 'all'] as const) output[kept] = (output[kept] + raw).slice(-KEPT_CHARACTERS);
      const text = withoutSecrets(name ? raw.replace(/^(?=.)/gm, () => `[${name}] `) : raw, env);
      if (config[stream] === 'pipe')
        process[stream].write(text.replace(/^(?=.)/gm, `[server ${this.described.server.index}] `));
      this.append(text);
    });
    const started: Started = { ...running, config, output };
    void running.ended.then(({ ending }) => (started.ending = ending));
    return started;
  }

  private append(text: string): void {
    try {
      appendFileSync(this.log, text);
      this.logSize += Buffer.byteLength(text);
    } catch (error) {
      // Another run has emptied the output folder. Errors still quote the output, which is also in memory.
      passOver("writing a server's log", error);
    }
  }

  private async waitUntilReady(started: Started): Promise<void> {
    const { config, output } = started;
    const { wait, url, timeout } = config;
    const address = addressOf(config);
    if (!address && !wait) return;
    const limitMs = timeout || 60_000;
    const signal = AbortSignal.timeout(limitMs);
    const hasSaid = (stream: 'stdout' | 'stderr') =>
      wait?.[stream] && withoutSecrets(output[stream], {}).search(wait[stream]) >= 0;
    this.report(config, `waiting up to ${limitMs / 1000} s for ${signsOfReadiness(config)}`);
    for (let lastAnswer = ''; !signal.aborted; await sleep(LOOK_MS)) {
      if (started.ending !== undefined) throw new Error(started.ending);
      if (hasSaid('stdout') || hasSaid('stderr')) return this.report(config, 'ready: it printed the text');
      if (!address) continue;
      const { isReady, answer } = await (url ? askUrl(address, config, signal) : askPort(address));
      if (isReady) return this.report(config, `ready: ${answer}`);
      if (answer !== lastAnswer) this.report(config, `not ready: ${answer}`);
      lastAnswer = answer;
    }
    const goal = address ? `answer at ${address.origin}${address.pathname}` : 'print what "wait" looks for';
    throw new Error(`did not ${goal} within ${limitMs / 1000} s`);
  }

  /** The command is left out of the debug log, since it may hold a password that no variable has. */
  private report(config: WebServer, message: string): void {
    const { index, env } = this.described.server;
    const name = config.name ? ` (${config.name})` : '';
    log(withoutSecrets(`server ${index}${name}: ${message}`, { ...env, ...config.env }));
  }

  private describe({ config, output }: Started): string {
    const lines = output.all.trimEnd().split('\n').slice(-SHOWN_LINES).join('\n') || '(none)';
    const text = `Command: ${config.command}\nThe end of its output:\n${lines.replace(/^/gm, '  ')}`;
    return withoutSecrets(text, { ...process.env, ...this.described.server.env, ...config.env });
  }
}

/** False for a process that has no port. */
async function isPortClosed(config: WebServer): Promise<boolean> {
  const address = addressOf(config);
  return address !== undefined && !(await isListening(address));
}
