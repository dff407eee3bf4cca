import { createHash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { repository, scratchFolder } from './processes';

const TEMPLATE = ['fixtures', 'playwright.config.ts', 'tsconfig.json'];

/**
 * A user's project: the template with the overlay's adapter, page objects and specs on top, and the engine installed above it. The same content gets the
 * same folder, so Playwright compiles it once. Tests share it and must not write to it.
 */
export function assemble(name: string, overlayFolder: string): string {
  const draft = scratchFolder(name);
  for (const entry of TEMPLATE) cpSync(path.join(repository, entry), path.join(draft, entry), { recursive: true });
  writeFileSync(path.join(draft, 'package.json'), '{ "type": "module" }');
  cpSync(overlayFolder, draft, { recursive: true });

  const hash = createHash('sha256');
  for (const entry of readdirSync(draft, { recursive: true, withFileTypes: true })) {
    if (entry.isFile()) hash.update(entry.name).update(readFileSync(path.join(entry.parentPath, entry.name)));
  }
  const folder = path.join(repository, 'dev/.scratch', `${name}-${hash.digest('hex').slice(0, 10)}`);
  try {
    renameSync(draft, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
    rmSync(draft, { recursive: true });
  }
  return folder;
}
