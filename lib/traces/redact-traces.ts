import path from 'node:path';
import type { TestInfo } from '@playwright/test';
import type { User } from '../adapter/app';
import { secretsOf } from '../clients/secrets';
import { messageOf, warn } from '../errors/messages';
import { unlessMissing } from '../state/files';
import { readdirSync, readFileSync, rmSync, writeFileSync } from '../state/retrying-fs';

const watched = new WeakSet<object>();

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
  const redact = await loadRedactor(pool);
  for (const file of new Set(archives)) redact(file);
}

/**
 * Hides them in a test's trace as Playwright attaches it, which is after the last fixture has ended and before any
 * reporter is told. Some reporters copy or upload a trace at once.
 */
export async function redactWhenAttached({ attachments }: TestInfo, pool: User[]): Promise<void> {
  // Each of a test's hooks asks again.
  if (watched.has(attachments)) return;
  watched.add(attachments);
  const redact = await loadRedactor(pool);
  const push = attachments.push.bind(attachments);
  attachments.push = (...added) => push(...added.filter(({ name, path }) => name !== 'trace' || !path || redact(path)));
}

/** The function answers whether the file is still there. */
async function loadRedactor(pool: User[]): Promise<(file: string) => boolean> {
  const { redactTrace } = await import('./redact-trace');
  let [secrets, listed] = [secretsOf(pool), pool.length];
  return (file) => {
    // The test may have gone to an address with a pool of its own.
    if (pool.length > listed) [secrets, listed] = [secretsOf(pool), pool.length];
    try {
      const redacted = redactTrace(readFileSync(file), secrets);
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
