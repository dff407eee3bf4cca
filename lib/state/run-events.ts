// What happens to accounts in a run. Each process writes its events to a file as they happen, for the run's summary,
// and a worker also attaches them to its tests, for the timeline. An event never holds a password or a session.
import { closeSync, writeSync } from 'node:fs';
import path from 'node:path';
import type { TestInfo } from '@playwright/test';
import { privateFolder, readFolder } from './files';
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

let recording: { run: string; file: number; unattached: RunEvent[] } | undefined;

const folderOf = (appFolder: string, run: string) => privateFolder(appFolder, 'runs', run, 'events');

/** Until this is called, as in a command that is not a run, events are dropped. */
export function startRecording(appFolder: string, run: string): void {
  stopRecording();
  const file = openSync(path.join(folderOf(appFolder, run), String(process.pid)), 'a', 0o600);
  recording = { run, file, unattached: [] };
}

export function stopRecording(): void {
  if (recording) closeSync(recording.file);
  recording = undefined;
}

export function record(event: RunEvent): void {
  if (!recording) return;
  recording.unattached.push(event);
  try {
    writeSync(recording.file, `${JSON.stringify(event)}\n`);
  } catch {
    // A full disk makes the summary count too few. That is no reason to fail a test.
  }
}

export function recordAccount({ user, isPooled }: { user: { username: string; role: string }; isPooled: boolean }) {
  record({ kind: 'account', username: user.username, role: user.role, isPooled, start: Date.now() });
}

/** A wait for several things at once is put down to the first, which is the scarcest. */
export function recordWait([{ what, anyOf }]: { what: string; anyOf: readonly string[] }[], ms: number): void {
  const end = Date.now();
  record({ kind: 'wait', what, key: anyOf[0], choices: anyOf.length, start: end - Math.round(ms), end });
}

export async function recordSignIn<Result>(username: string, signIn: Promise<Result>): Promise<Result> {
  const start = Date.now();
  const failed = await signIn.then(
    () => false,
    () => true,
  );
  record({ kind: 'sign-in', username, failed, start, end: Date.now() });
  return signIn;
}

/** Attaches what has happened in this worker since its last test ended. */
export function attachEvents({ config, locks, attachments }: TestInfo): void {
  if (!recording) return;
  const { run, unattached } = recording;
  const { shard, workers } = config;
  const told: TestEvents = { run, shard, workers, locks, end: Date.now(), events: unattached.splice(0) };
  told.processor = sampleProcessor();
  attachments.push({
    name: EVENTS_ATTACHMENT,
    contentType: 'application/json',
    body: Buffer.from(JSON.stringify(told)),
  });
}

/** The events of all of a run's processes, living or dead. */
export function readEvents(appFolder: string, run: string): RunEvent[] {
  const lines = [...readFolder(folderOf(appFolder, run)).values()].flatMap((text) => text.split('\n'));
  return lines.flatMap((line) => {
    try {
      return JSON.parse(line) as RunEvent;
    } catch {
      // The end of the file, or a line that was only partly written.
      return [];
    }
  });
}
