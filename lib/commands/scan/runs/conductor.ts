import type { ChildProcess } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { mkdirSync, mkdtempSync, readdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { TestCase } from '@playwright/test/reporter';
import { rmSync, writeFileSync } from '../../../state/retrying-fs';
import { type Instruction, probeFiles, type ProbeSetup } from '../probe/protocol';
import type { Outcome } from './job';
import type { Step } from './selection';

const LOOK_MS = 5;
/** How long every worker must have been waiting before the plan is given up. A worker may be about to be replaced. */
const STUCK_MS = 1500;
/** The same if no test is running, but some worker is not waiting either: it may be starting, or be idle for good. */
const IDLE_MS = 60_000;

export type Pace = { leastHoldMs: number; starts: Map<TestCase, number> };
type Options = Pace & { hasOneWorker: boolean; shouldStop: () => boolean };
type Times = Pick<Outcome, 'began' | 'ended' | 'held'>;

/** In Playwright's main process: lets each test start, and go on from its point, when the plan says so. */
export class Conductor {
  private readonly folder = mkdtempSync(path.join(tmpdir(), 'lanes-probe-'));
  readonly files = probeFiles(this.folder);
  private readonly planned = new Map<string, { test: TestCase; step: Step }>();
  private readonly started = new Set<Step>();
  private readonly times = new Map<TestCase, Times>();
  private readonly running = new Set<TestCase>();
  private readonly done = new Set<TestCase>();
  private readonly waitingForLease = new Set<TestCase>();
  private readonly workers: ChildProcess[] = [];
  private readonly onChild = (message: unknown) => this.workers.push((message as { process: ChildProcess }).process);
  private readonly timer = setInterval(() => this.look(), LOOK_MS).unref();
  private stuckSince = Date.now();
  private idleSince = Date.now();
  /** Set when a lock or a lack of accounts keeps back a test that the others wait for. The times then show it. */
  private hasGivenUp = false;
  private hasStopped = false;
  /** When every test with a timed start stood ready. */
  private readyAt?: number;

  constructor(
    private readonly steps: Step[],
    private readonly options: Options,
  ) {
    const instructions: Record<string, Instruction> = {};
    for (const step of steps) {
      const isTight = step.hold !== undefined && 'request' in step.hold.point && step.hold.point.isTight;
      for (const test of step.tests) {
        this.planned.set(test.id, { test, step });
        const point = step.hold?.test === test ? step.hold.point : undefined;
        instructions[test.id] = { point, isTight };
      }
    }
    mkdirSync(this.files.waiting);
    writeFileSync(this.files.instructions, JSON.stringify(instructions));
    const setup: ProbeSetup = { folder: this.folder, nodeOptions: process.env.NODE_OPTIONS ?? '' };
    const probe = path.join(import.meta.dirname, 'scan-probe.cjs');
    process.env.LANES_PROBE = JSON.stringify(setup);
    process.env.NODE_OPTIONS = `${setup.nodeOptions} --require ${JSON.stringify(probe)}`;
    // Playwright starts no worker for a test that a lock keeps back, so the workers show whether it is worth waiting.
    subscribe('child_process', this.onChild);
  }

  timesOf(test: TestCase): Times {
    const times = this.times.get(test) ?? { began: Date.now(), ended: Date.now() };
    this.times.set(test, times);
    return times;
  }

  noteBegin(test: TestCase): void {
    this.running.add(test);
  }

  noteProgress(test: TestCase): void {
    this.waitingForLease.delete(test);
  }

  /** A held test may have the very account that this one waits for. */
  noteWaitingForLease(test: TestCase): void {
    this.waitingForLease.add(test);
  }

  noteBodyStart(test: TestCase): void {
    const hold = this.planned.get(test.id)?.step.hold;
    if (hold?.test !== test || !('ms' in hold.point)) return;
    setTimeout(() => this.running.has(test) && writeFileSync(this.files.due(test.id), ''), hold.point.ms).unref();
  }

  noteEnd(test: TestCase): void {
    this.running.delete(test);
    this.waitingForLease.delete(test);
    if (test.results.length === 1) this.timesOf(test).ended = Date.now();
    if (test.ok() || test.results.length > test.retries) this.done.add(test);
  }

  close(): void {
    clearInterval(this.timer);
    unsubscribe('child_process', this.onChild);
    rmSync(this.folder, { recursive: true, force: true });
  }

  private look(): void {
    const isStopping = this.options.shouldStop();
    const waiters = readdirSync(this.files.waiting).flatMap((name) => {
      const [place, id] = name.split('.');
      const known = this.planned.get(id);
      return known ? { ...known, name, isHeld: place === 'hold' } : [];
    });
    const now = Date.now();
    for (const { test } of waiters.filter(({ isHeld }) => isHeld)) this.timesOf(test).held ??= { from: now, to: now };
    const isReady = (test: TestCase) => this.done.has(test) || waiters.some((waiter) => waiter.test === test);
    if (this.hasGivenUp || [...this.options.starts.keys()].every(isReady)) this.readyAt ??= now;

    for (const { test, step, name, isHeld } of waiters) {
      const times = this.timesOf(test);
      if (isHeld && times.held) {
        if (!this.mayGoOn(step, now - times.held.from, isStopping)) continue;
        times.held.to = now;
      } else {
        const delay = isStopping ? undefined : this.options.starts.get(test);
        if (delay !== undefined && now < (this.readyAt ?? Infinity) + delay) continue;
        if (!this.mayStart(step, isStopping)) continue;
        this.started.add(step);
        times.began = now;
      }
      rmSync(path.join(this.files.waiting, name));
      this.stuckSince = this.idleSince = now;
    }
    this.giveUpIfStuck(waiters.map(({ test }) => test));
    if (isStopping) this.stopWhenQuiet();
  }

  private mayStart(step: Step, isStopping: boolean): boolean {
    if (this.started.has(step) || this.hasStopped) return true;
    if (isStopping) return false;
    if (this.hasGivenUp || this.options.hasOneWorker) return true;
    const next = this.steps.find((one) => one.stage !== 'during' && !this.hasEnded(one) && !this.hasBeenHeld(one));
    return next ? step === next : true;
  }

  /** The last one first, so that a test that puts back the value that it found finds the right one there. */
  private mayGoOn(step: Step, heldMs: number, isStopping: boolean): boolean {
    const later = this.steps.slice(this.steps.indexOf(step) + 1);
    if (this.hasGivenUp) return true;
    if (isStopping) return later.every((one) => this.hasEnded(one) || !this.started.has(one));
    return later.every((one) => this.hasEnded(one)) && heldMs >= this.options.leastHoldMs;
  }

  private hasEnded({ tests }: Step): boolean {
    return tests.every((test) => this.done.has(test));
  }

  private hasBeenHeld({ hold }: Step): boolean {
    return hold !== undefined && this.times.get(hold.test)?.held !== undefined;
  }

  private giveUpIfStuck(atGates: TestCase[]): void {
    const now = Date.now();
    const waiting = new Set([...atGates, ...this.waitingForLease]);
    const workers = this.workers.filter((worker) => worker.connected).length;
    if (atGates.length === 0 || waiting.size < workers) this.stuckSince = now;
    if (atGates.length === 0 || [...this.running].some((test) => !waiting.has(test))) this.idleSince = now;
    const { leastHoldMs } = this.options;
    if (now - this.stuckSince > STUCK_MS + leastHoldMs || now - this.idleSince > IDLE_MS + leastHoldMs) {
      this.hasGivenUp = true;
    }
  }

  /** Once all that has begun has finished, Playwright ends the run as it does at Ctrl-C. */
  private stopWhenQuiet(): void {
    if (this.hasStopped || ![...this.started].every((step) => this.hasEnded(step))) return;
    this.hasStopped = true;
    process.emit('SIGINT', 'SIGINT');
  }
}
