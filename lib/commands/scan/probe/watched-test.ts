import { appendFileSync, existsSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { TestInfo } from '@playwright/test';
import { isAlive } from '../../../state/processes';
import { standStillWhile } from './clock';
import { type BlindSpot, type Exchange, hashOf, type Instruction, type Note, probeFiles } from './protocol';

const LOOK_MS = 3;
const runner = process.ppid;

export type SentRequest = {
  /** True for the request that the test is to be held after. */
  isPoint: boolean;
  /** Call it when the server has answered, or the request has failed. At the test's point, it holds the test. */
  answered(): Promise<void>;
  /** Adds to what has been noted of the exchange. */
  note(more: Partial<Exchange>): void;
};

/** The test that this worker is running: notes what it sends, and holds it at its point. */
export class WatchedTest {
  /** Pending from when the request of the point is sent until the hold is over. Later requests wait for it. */
  holding?: Promise<void>;
  private readonly files;
  private readonly counts = new Map<string, number>();
  private readonly blindSpots = new Set<BlindSpot>();
  private sentCount = 0;
  private timer?: NodeJS.Timeout;

  constructor(
    folder: string,
    readonly testInfo: TestInfo,
    readonly instruction?: Instruction,
  ) {
    this.files = probeFiles(folder);
  }

  waitForStart(): void {
    this.write({ locks: this.testInfo.locks });
    this.wait('start');
    const point = this.instruction?.point;
    if (point && 'ms' in point) this.timer = setInterval(() => this.holdIfDue(), LOOK_MS);
  }

  end(): void {
    clearInterval(this.timer);
  }

  sends(exchange: Exchange): SentRequest {
    const index = this.sentCount++;
    const note: SentRequest['note'] = ({ accounts = [], ...more }) => {
      Object.assign(exchange, more).accounts.push(...accounts);
      if (exchange.seems === 'stream') this.noteBlindSpot('stream');
      this.write({ index, exchange });
    };
    note({});
    if (!this.reachesPoint(exchange)) return { isPoint: false, note, answered: async () => {} };

    let release: (() => void) | undefined;
    this.holding = new Promise((resolve) => (release = resolve));
    const answered = async () => {
      const releaseOnce = release;
      release = undefined;
      if (!releaseOnce) return;
      this.wait('hold');
      // Two turns of the event loop notice the kept-alive connections that the server has closed in the meantime.
      await setImmediate();
      await setImmediate();
      releaseOnce();
    };
    return { isPoint: true, note, answered };
  }

  noteBlindSpot(blindSpot: BlindSpot): void {
    if (!this.blindSpots.has(blindSpot)) this.write({ blindSpot });
    this.blindSpots.add(blindSpot);
  }

  private reachesPoint({ name }: Exchange): boolean {
    const nth = (this.counts.get(name) ?? 0) + 1;
    this.counts.set(name, nth);
    const point = this.instruction?.point;
    return point !== undefined && 'request' in point && point.request === hashOf(name) && point.nth === nth;
  }

  private holdIfDue(): void {
    if (!existsSync(this.files.due(this.testInfo.testId))) return;
    clearInterval(this.timer);
    this.wait('hold');
  }

  /** The reporter limits the wait, so only its death needs looking out for. */
  private wait(place: 'start' | 'hold'): void {
    const file = path.join(this.files.waiting, `${place}.${this.testInfo.testId}`);
    writeFileSync(file, '');
    standStillWhile(() => existsSync(file) && isAlive(runner));
  }

  private write(note: Note): void {
    appendFileSync(this.files.notes(this.testInfo.testId), `${JSON.stringify(note)}\n`);
  }
}
