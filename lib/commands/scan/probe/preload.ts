// Preloaded into the workers of an experiment. A fixture would reach only the specs that import it.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { promiseHooks } from 'node:v8';
import { isMainThread } from 'node:worker_threads';
import type * as Playwright from '@playwright/test';
import { watchBlindSpots } from './blind-spots';
import { makeClockStoppable } from './clock';
import { type Instruction, probeFiles, type ProbeSetup } from './protocol';
import { watchTraffic } from './traffic';
import { WatchedTest } from './watched-test';

if (isMainThread && process.connected && process.env.LANES_PROBE) {
  const { folder, nodeOptions } = JSON.parse(process.env.LANES_PROBE) as ProbeSetup;
  // Processes that a test starts get no probe.
  process.env.NODE_OPTIONS = nodeOptions;
  delete process.env.LANES_PROBE;
  watchTests(folder);
}

function watchTests(folder: string): void {
  const instructions = JSON.parse(readFileSync(probeFiles(folder).instructions, 'utf8')) as Partial<
    Record<string, Instruction>
  >;
  let latest: Playwright.TestInfo | undefined;
  let watched: WatchedTest | undefined;
  const current = () => watched;

  makeClockStoppable();
  // The worker's own script is part of the Playwright that the specs get.
  const playwright = createRequire(process.argv[1])('playwright/test') as typeof Playwright;
  watchTraffic(playwright, current, watchBlindSpots(current));

  // Unlike a timer, this sees a test before its first hook or fixture, even if those never return to the event loop.
  promiseHooks.onBefore(() => {
    const testInfo = runningTest(playwright);
    if (testInfo === latest) return;
    latest = testInfo;
    watched?.end();
    watched = undefined;
    // A spec can ask for retries whatever the command line says. Only the first attempt counts.
    if (!testInfo || testInfo.retry > 0) return;
    watched = new WatchedTest(folder, testInfo, instructions[testInfo.testId]);
    if (watched.instruction) watched.waitForStart();
  });
}

function runningTest({ test }: typeof Playwright): Playwright.TestInfo | undefined {
  const { stackTraceLimit } = Error;
  // This is called thousands of times, and a stack is most of an error's cost.
  Error.stackTraceLimit = 0;
  try {
    return test.info();
    // eslint-disable-next-line no-restricted-syntax -- Throwing is how Playwright says that no test is running.
  } catch {
    return undefined;
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}
