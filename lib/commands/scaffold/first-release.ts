// Release 0.1 copied the engine's source, its "machinery", into each project. first-release.json has a checksum of each
// file that it copied, and the packages that it added for them.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { listSources, readBytes, readText } from '../editing/project-files';
import released from './first-release.json';
import { connectingFixtures, templateText } from './template';

export const RELEASED_PACKAGES = released.packages;

/** The folder that holds lib/ and fixtures/: '' or 'lanes/'. Undefined if the project has no copy of the machinery. */
export function firstReleaseHome(folder: string): string | undefined {
  const signs = ['lib/lane/turn.ts', 'lib/accounts/seats.ts', 'lib/leases/redis-scripts.ts'];
  return ['lanes/', ''].find((home) => signs.some((name) => existsSync(path.join(folder, home + name))));
}

/** The copied files that are still in the project, and whether each is as released. */
export function copiedFiles(folder: string, home: string) {
  const inspect = (prefix: string, checksums: Record<string, string>) =>
    Object.entries(checksums)
      .filter(([name]) => existsSync(path.join(folder, prefix + name)))
      .map(([name, sum]) => ({ name: prefix + name, isAsReleased: checksumOf(folder, prefix + name) === sum }));
  // An adopted project got the manual in a folder of its own, and its docs/ is not ours.
  const adopted = `${home}docs/lanes/`;
  const manual = inspect(existsSync(path.join(folder, adopted)) ? adopted : 'docs/', released.manual);
  return { machinery: inspect(home, released.machinery), manual };
}

/** What takes the place of the machinery files that a project's own files import or run. */
export function replacements(): Map<string, string> {
  const forward = (names: string, from = 'playwright-lanes') =>
    `// Keeps an older import path working. New code can import from '${from}'.\nexport { ${names} } from '${from}';\n`;
  return new Map([
    ...connectingFixtures(),
    ['lib/app.ts', forward('type App, defineApp, type Fields, type HookArgs, type Identity, type User')],
    ['lib/settings/settings.ts', forward('loadSettings, projectRoot, SETTING_NAMES, type Settings')],
    ['lib/sharding/reporter.ts', forward('default', 'playwright-lanes/reporter')],
    ['lib/cli/setup.mjs', templateText('install.mjs')],
  ]);
}

/** The text of each source file of the project's own. */
export function ownSources(folder: string, copied: string[]): Map<string, string> {
  const names = listSources(folder).filter((name) => !copied.includes(name));
  return new Map(names.map((name) => [name, readText(folder, name)]));
}

/** A line for each place where one of the sources imports or runs one of these files. */
export function usesOf(files: string[], sources: Map<string, string>): string[] {
  const stem = (name: string) => name.replace(/\.[cm]?[jt]s$/, '');
  const byStem = new Map(files.map((name) => [stem(name), name]));
  return [...sources].flatMap(([source, text]) => {
    const imports = [...text.matchAll(/['"`](\.\.?|[@~#])\/([^'"`\n]+)/g)].map(([, start, rest]) =>
      start.startsWith('.') ? path.posix.join(path.posix.dirname(source), start, rest) : rest,
    );
    const commands = text.match(/(?<=\b(?:tsx|node) )\S+\.ts\b/g) ?? [];
    const used = [...imports, ...commands].flatMap((name) => byStem.get(stem(name)) ?? []);
    return [...new Set(used)].map((name) => `${source} uses ${name}`);
  });
}

/** Git may have changed the line ends in a checkout on Windows. */
function checksumOf(folder: string, name: string): string {
  const bytes = (readBytes(folder, name)?.toString('latin1') ?? '').replaceAll('\r\n', '\n');
  return createHash('sha256').update(bytes, 'latin1').digest('hex').slice(0, 16);
}
