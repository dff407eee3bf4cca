import path from 'node:path';
import type { TestInfo } from '@playwright/test';
import type { User } from '../adapter/app';
import { secretsOf } from '../clients/secrets';
import { passOver } from '../errors/debug-log';
import { messageOf, warn } from '../errors/messages';
import { usersOf } from '../hooks/hook-steps';
import { playwrightChanged } from '../playwright/changed';
import { unlessMissing } from '../state/files';
import { readdirSync, readFileSync, rmSync, writeFileSync } from '../state/retrying-fs';
import type { TraceOptions } from './redact-trace';

type Attachment = TestInfo['attachments'][number];

const TRACE_FILE = 'trace.zip';
const REDACTED_LATE = 'passwords are taken out of a trace only after reporters have been given it';

const watched = new WeakSet<object>();
/** Looks for a trace that the worker's latest traced test has attached in some other way than the one that is watched. */
let checkLatestTest: (() => void) | undefined;
/** A large pool's pattern is slow to build and to compile. A pool's list only grows. */
const patterns = new WeakMap<User[], { size: number; pattern: RegExp }>();

/**
 * Hides the pool's passwords and secret columns in every trace below these folders. Call it in the global teardown,
 * which comes before the blob and HTML reporters copy the traces.
 */
export async function redactTraces(outputFolders: string[], pool: User[]): Promise<void> {
  if (pool.length === 0) return;
  const archives = [...new Set(outputFolders)].flatMap((folder) =>
    (unlessMissing(() => readdirSync(folder, { recursive: true, withFileTypes: true })) ?? [])
      .filter((entry) => entry.isFile() && entry.name.endsWith('.zip'))
      .map((entry) => path.join(entry.parentPath, entry.name)),
  );
  if (archives.length === 0) return;
  const redact = await loadRedactor();
  for (const file of new Set(archives)) {
    // Playwright puts a test's trace at the top of that test's folder.
    const isTrace = path.basename(file) === TRACE_FILE && outputFolders.includes(path.resolve(file, '../..'));
    redact(file, [patternOf(pool)], { isTrace, reveals: false });
  }
}

/**
 * Hides them, and the passwords of the test's created users, in a test's trace as Playwright attaches it. That is after
 * the last fixture has ended and before any reporter is told. Some reporters copy or upload a trace at once.
 */
export async function redactWhenAttached(testInfo: TestInfo, pool: User[]): Promise<void> {
  const { attachments } = testInfo;
  // Each of a test's hooks asks again.
  if (watched.has(attachments)) return;
  watched.add(attachments);
  const redact = await loadRedactor();
  const seen = new Set(attachments.map((one) => one.path));
  const isKept = (attachment: Attachment) => {
    const { name, path: file, contentType } = attachment;
    seen.add(file);
    if (!file || !mayBeTrace(attachment)) return true;
    // Hiding a created user's other fields, such as a `languageCode`, would only garble the pages.
    const own = usersOf(testInfo).map(({ username, email, password, role }) => ({ username, email, password, role }));
    const isTrace = name === 'trace' && contentType === 'application/zip';
    return (
      pool.length + own.length === 0 || redact(file, [secretsOf(own), patternOf(pool)], { isTrace, reveals: true })
    );
  };
  const push = attachments.push.bind(attachments);
  // Unlike an assignment, this does not throw if Playwright forbids it. The check below then explains what that means.
  Reflect.set(attachments, 'push', (...added: Attachment[]) => push(...added.filter(isKept)));

  // No code of ours runs between a test's trace and its end, so the check waits for the next test or the worker's exit.
  if (checkLatestTest) checkLatestTest();
  else process.once('exit', () => checkLatestTest?.());
  checkLatestTest = () => {
    // A test's own `attach()` does not call `push` either, but it copies the file to a subfolder.
    const isPlaywrights = (one: Attachment) => mayBeTrace(one) && path.dirname(one.path ?? '') === testInfo.outputDir;
    const missed = attachments.filter((one) => !seen.has(one.path) && isPlaywrights(one));
    if (missed.length > 0) warn(playwrightChanged(REDACTED_LATE));
    missed.forEach(isKept);
  };
}

function mayBeTrace({ name, path: file = '' }: Attachment): boolean {
  return name === 'trace' || path.basename(file) === TRACE_FILE;
}

function patternOf(pool: User[]): RegExp {
  const known = patterns.get(pool);
  const pattern = known?.size === pool.length ? known.pattern : secretsOf(pool);
  patterns.set(pool, { size: pool.length, pattern });
  return pattern;
}

/** The function answers whether the file is still there. */
async function loadRedactor() {
  const { redactTrace } = await import('./redact-trace');
  return (file: string, secrets: RegExp[], options: TraceOptions): boolean => {
    try {
      const redacted = redactTrace(readFileSync(file), secrets, options);
      if (redacted) writeFileSync(file, redacted);
    } catch (error) {
      // Any other archive is the test's own, such as a download.
      if (!options.isTrace && path.basename(file) !== TRACE_FILE) {
        passOver(`reading ${file} as a trace`, error);
        return true;
      }
      rmSync(file, { force: true });
      warn(`${file} was deleted, because the passwords in it could not be hidden: ${messageOf(error)}`);
      return false;
    }
    return true;
  };
}
