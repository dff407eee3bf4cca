import path from 'node:path';
import type { TestInfo } from '@playwright/test';
import type { User } from '../adapter/app';
import { secretsOf } from '../clients/secrets';
import { messageOf, warn } from '../errors/messages';
import { usersOf } from '../hooks/hook-steps';
import { unlessMissing } from '../state/files';
import { readdirSync, readFileSync, rmSync, writeFileSync } from '../state/retrying-fs';

const watched = new WeakSet<object>();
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
  for (const file of new Set(archives)) redact(file, [patternOf(pool)], false);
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
  const isKept = (file: string) => {
    // Hiding a created user's other fields, such as a `languageCode`, would only garble the pages.
    const own = usersOf(testInfo).map(({ username, email, password, role }) => ({ username, email, password, role }));
    return pool.length + own.length === 0 || redact(file, [secretsOf(own), patternOf(pool)], true);
  };
  const push = attachments.push.bind(attachments);
  attachments.push = (...added) => push(...added.filter(({ name, path }) => name !== 'trace' || !path || isKept(path)));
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
  return (file: string, secrets: RegExp[], reveals: boolean): boolean => {
    try {
      const redacted = redactTrace(readFileSync(file), secrets, reveals);
      if (redacted) writeFileSync(file, redacted);
    } catch (error) {
      // Any other archive is the test's own, such as a download.
      if (path.basename(file) !== 'trace.zip') return true;
      rmSync(file, { force: true });
      warn(`${file} was deleted, because the passwords in it could not be hidden: ${messageOf(error)}`);
      return false;
    }
    return true;
  };
}
