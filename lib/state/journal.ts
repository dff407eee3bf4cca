// What happens in a run. All its processes append to one file, so the order of its lines needs no clock. The run's
// summary and a failed test's report read it. A worker also attaches its events to its tests, for the timeline.
// No line holds a password or a session.
import { closeSync, writeSync } from 'node:fs';
import path from 'node:path';
import type { TestInfo } from '@playwright/test';
import { passOver } from '../errors/debug-log';
import { privateFolder, readIfThere } from './files';
import { type ProcessorSample, sampleProcessor } from './processor';
import { openSync } from './retrying-fs';

/** Times are milliseconds since 1970. */
export type Span = { start: number; end: number };

/** `key` is one of the `choices` leases that would have ended the wait. */
export type Wait = Span & { kind: 'wait'; what: string; key: string; choices: number };
export type SignIn = Span & { kind: 'sign-in'; username: string; failed: boolean };
/** One call of a hook of the adapter. With `concurrentHooks`, those of different users overlap. */
export type HookTime = Span & { kind: 'hook'; hook: string; username: string };

export type RunEvent =
  | Wait
  | SignIn
  | HookTime
  | { kind: 'account'; username: string; role: string; isPooled: boolean; start: number }
  | { kind: 'reused session' }
  | { kind: 'set aside'; username: string }
  | { kind: 'created'; id: string }
  /** A user that was made ahead and that no test took. */
  | { kind: 'unused' }
  /** Time that `concurrentHooks` would have saved a worker. */
  | { kind: 'avoidable wait'; ms: number }
  /** `missed` is the username, if `deleteUser` seems not to have found the user. */
  | { kind: 'deleted'; id: string; run: string; missed?: string };

/** `slot` is the worker's `parallelIndex`. */
export type TestMark =
  | { kind: 'test began'; slot: number; test: string }
  | { kind: 'test ended'; slot: number; test: string; usernames: string[] };

/** What one test, or one `beforeAll` or `afterAll` hook, tells the timeline. */
export type TestEvents = {
  run: string;
  shard: TestInfo['config']['shard'];
  workers: number;
  locks: string[];
  end: number;
  events: RunEvent[];
  processor?: ProcessorSample;
};

/** Blob reports carry attachments. The console and the HTML report leave out those whose names start with `_`. */
export const EVENTS_ATTACHMENT = '_lanes-events-v1';

let journal: { run: string; file: string; fd: number; unattached: RunEvent[] } | undefined;

/** Until this is called, as in a command that is not a run, events are dropped. */
export function openJournal(appFolder: string, run: string): void {
  closeJournal();
  const file = path.join(privateFolder(appFolder, 'runs', run), 'journal');
  journal = { run, file, fd: openSync(file, 'a', 0o600), unattached: [] };
}

export function closeJournal(): void {
  if (journal) closeSync(journal.fd);
  journal = undefined;
}

export function record(event: RunEvent | TestMark): void {
  if (!journal) return;
  if (!isTestMark(event)) journal.unattached.push(event);
  try {
    // The line break comes first, so that a line which another process has left unfinished spoils no other.
    writeSync(journal.fd, `\n${JSON.stringify(event)}`);
  } catch (error) {
    // A full disk makes the summary count too few. That is no reason to fail a test.
    passOver("writing to the run's journal", error);
  }
}

export function recordAccount({ user, isPooled }: { user: { username: string; role: string }; isPooled: boolean }) {
  record({ kind: 'account', username: user.username, role: user.role, isPooled, start: Date.now() });
}

/** A wait for several things at once is recorded under the first, which is the scarcest. */
export function recordWait([{ what, anyOf }]: { what: string; anyOf: readonly string[] }[], ms: number): void {
  const end = Date.now();
  record({ kind: 'wait', what, key: anyOf[0], choices: anyOf.length, start: end - Math.round(ms), end });
}

export async function recordSignIn<Result>(username: string, signIn: Promise<Result>): Promise<Result> {
  const start = Date.now();
  const [{ status }] = await Promise.allSettled([signIn]);
  record({ kind: 'sign-in', username, failed: status === 'rejected', start, end: Date.now() });
  return signIn;
}

/** Attaches what has happened in this worker since its last test ended. */
export function attachEvents({ config, locks, attachments }: TestInfo): void {
  if (!journal) return;
  const { run, unattached } = journal;
  const { shard, workers } = config;
  const told: TestEvents = { run, shard, workers, locks, end: Date.now(), events: unattached.splice(0) };
  told.processor = sampleProcessor();
  attachments.push({
    name: EVENTS_ATTACHMENT,
    contentType: 'application/json',
    body: Buffer.from(JSON.stringify(told)),
  });
}

/** What all of the run's processes have written, living or dead. */
export function readJournal(): { events: RunEvent[]; marks: TestMark[] } {
  const lines = (journal && readIfThere(journal.file))?.split('\n').slice(1) ?? [];
  const all = lines.flatMap((line) => {
    try {
      return JSON.parse(line) as RunEvent | TestMark;
    } catch (error) {
      return passOver('reading a partly written line of the journal', error) ?? [];
    }
  });
  return { events: all.filter((one) => !isTestMark(one)), marks: all.filter(isTestMark) };
}

const isTestMark = (one: RunEvent | TestMark) => one.kind === 'test began' || one.kind === 'test ended';
