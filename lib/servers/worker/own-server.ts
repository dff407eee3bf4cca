// A worker's side of its server.
import { createReadStream } from 'node:fs';
import { text } from 'node:stream/consumers';
import type { TestInfo, WorkerInfo } from '@playwright/test';
import { debugLog, passingOver } from '../../errors/debug-log';
import { PlainError } from '../../errors/messages';
import { playwrightChanged } from '../../playwright/changed';
import { serialBlockOf } from '../../playwright/lifecycle';
import { type CallMain, callsOffered } from '../../state/main-process';
import { type Described, type Plan } from '../plan';
import { isSetUp } from '../project-order';
import {
  RESTORE_MODES,
  type RestoreMode,
  type ServerCalls,
  type ServerWait,
  type Visit,
  WAITS_ATTACHMENT,
} from '../types';
import type { SavedStates } from './saved-states';

/** A shorter wait is only the call to the main process. */
const LEAST_WAIT_MS = 100;

const log = debugLog('servers');

export class OwnServer {
  /** Set in a worker whose `test` has the option `restoreServer`. */
  hasRestoreOption = false;
  private readonly call: CallMain<ServerCalls>;
  private readonly index: number;
  private readonly waits: ServerWait[] = [];
  private unit = { owner: {}, name: '', mayRestore: false };
  private units = 0;

  constructor(
    private readonly described: Described,
    readonly states: SavedStates,
    { address }: Plan,
  ) {
    if (!address)
      throw new PlainError("The servers have not been started. Keep the globalSetup of serverPerWorker's result.");
    this.call = callsOffered<ServerCalls>(address);
    this.index = described.server.index;
  }

  async prepare({ project, config }: WorkerInfo | TestInfo, visit?: Visit) {
    const isForSetUp = isSetUp(project.name, config.projects) && !config.argv.includes('--no-deps');
    if (isForSetUp && this.index > 0) {
      throw new PlainError(playwrightChanged(`the set-up project "${project.name}" did not get the first server`));
    }
    return this.timed('start', this.call('prepare', { index: this.index, isSetUp: isForSetUp, visit }));
  }

  /** Call it for each test, and each `beforeAll` or `afterAll` hook. Returns the function to call after it. */
  async begin(testInfo: TestInfo): Promise<() => Promise<void>> {
    const owner = serialBlockOf(testInfo) ?? testInfo;
    // A skipped test gets here only to run the afterAll hooks of the tests before it.
    if (owner !== this.unit.owner && testInfo.expectedStatus !== 'skipped') {
      this.unit = { owner, name: `${testInfo.workerIndex} ${this.units++}`, mayRestore: true };
    }
    const file = [testInfo.project.name, testInfo.file, testInfo.repeatEachIndex].join(' ');
    const { log: logFile, size } = await this.prepare(testInfo, { file, unit: this.unit.name, test: testInfo.testId });
    return () => this.end(testInfo, logFile, size);
  }

  /** Call it after `begin`. `before` runs while the server still has the data that is about to go. */
  async restore(mode: RestoreMode, before?: () => Promise<void>): Promise<void> {
    if (!RESTORE_MODES.includes(mode)) {
      throw new PlainError(`restoreServer is ${JSON.stringify(mode)}. Use one of: ${RESTORE_MODES.join(', ')}.`);
    }
    const { mayRestore } = this.unit;
    this.unit.mayRestore = false;
    if (!mayRestore || mode === 'never' || !(await this.call('needsRestore', { index: this.index, mode }))) return;
    log(`server ${this.index} has been used, and restoreServer is ${mode}`);
    await before?.();
    await this.timed('restore', this.call('restore', this.index), 0);
  }

  private async end(testInfo: TestInfo, logFile: string, start: number): Promise<void> {
    const attach = (name: string, body: string, contentType = 'text/plain') =>
      body && testInfo.attachments.push({ name, contentType, body: Buffer.from(body) });
    if (this.waits.length > 0) attach(WAITS_ATTACHMENT, JSON.stringify(this.waits.splice(0)), 'application/json');
    const { status, expectedStatus, errors } = testInfo;
    const hasFailed = status !== expectedStatus && status !== 'interrupted' && status !== 'skipped';
    const use = this.states.takeUse();
    if (hasFailed || use.state) await this.call('noteResult', { hasFailed, ...use });
    if (!hasFailed) return;
    const output = await text(createReadStream(logFile, { start })).catch(passingOver("reading a server's log", ''));
    attach(`output of server ${this.index}`, output);
    const refused = errors.flatMap(
      ({ message = '' }) =>
        /(?:ECONNREFUSED|CONNECTION_REFUSED).*?(?:localhost|127\.0\.0\.1|::1):(\d+)/.exec(message)?.[1] ?? [],
    );
    const { ports, server } = this.described;
    const other = refused.find((port) => ![...ports, Number(new URL(server.baseURL).port)].includes(Number(port)));
    if (other)
      attach(
        'wrong port',
        `This test went to port ${other}, which is not its server's. Use a relative path, baseURL, or a variable from "env". "npx --no-install playwright-lanes doctor" lists the ports that are written out.`,
      );
  }

  private async timed<Result>(
    what: ServerWait['what'],
    work: Promise<Result>,
    leastMs = LEAST_WAIT_MS,
  ): Promise<Result> {
    const start = Date.now();
    log(`waiting for server ${this.index} to be ${what === 'start' ? 'ready' : 'restored'}`);
    const result = await work;
    log(`got server ${this.index} after ${Date.now() - start} ms`);
    if (Date.now() - start >= leastMs) this.waits.push({ what, start, end: Date.now() });
    return result;
  }
}
