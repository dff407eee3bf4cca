// How a project depends on the engine.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { createTar } from 'nanotar';
import { nameIn } from '../editing/project-files';
import { listFiles } from '../list-files';
import { ownManifest, PACKAGE_FOLDER, templateText } from './template';

export const ENGINE = 'playwright-lanes';

/** A project runs the built engine and reads the manual. It needs no template, scaffolder, source or picture. */
const IN_A_PROJECT = ['package.json', 'README.md', 'LICENSE', 'dist', 'docs'];
const LEFT_OUT = /^dist\/create\.|\.(map|png|svg)$/;
const FOR_SCAFFOLDER = ['minimatch', 'nanotar', 'package-manager-detector'];

/** `spec` goes into package.json, and `files` into the project. */
export type EngineSource = { spec: string; files: Map<string, Uint8Array> };

export function engineSource(folder: string, from: string | undefined): EngineSource {
  if (from && /\.tgz$/.test(from) && existsSync(from)) {
    return { spec: `file:${nameIn(folder, from)}`, files: new Map() };
  }
  if (from) return { spec: from.replace(`${ENGINE}@`, ''), files: new Map() };
  const tar = packEngine();
  // Package managers cache a tarball by its path, so other contents need another name.
  const digest = createHash('sha256').update(tar).digest('hex').slice(0, 8);
  const name = `vendor/${ENGINE}-${ownManifest.version}-${digest}.tgz`;
  // One that is there stays: another version of zlib could change its bytes, which the lock file has a checksum of.
  return { spec: `file:${name}`, files: new Map(existsSync(path.join(folder, name)) ? [] : [[name, gzipSync(tar)]]) };
}

/** The line of .npmrc without which npm 12 refuses a dependency from git. */
export const ALLOW_GIT = 'allow-git=root';

export function isGitUrl(spec: string): boolean {
  return /^(git[+:@]|(github|gitlab|bitbucket):|[\w-]+\/[\w.-]+(#|$))|\.git(#|$)/.test(spec);
}

/** The file in the project that a spec of `engineSource` names, if it names one. */
export function vendoredFile(spec: string | undefined): string | undefined {
  return /^file:(?:\.\/)?(vendor\/playwright-lanes-[\w.-]+\.tgz)$/.exec(spec ?? '')?.[1];
}

/** Packed here, since npm may be missing, and so that the bytes are always the same. */
function packEngine(): Uint8Array {
  const names = IN_A_PROJECT.flatMap((entry) => listFiles(PACKAGE_FOLDER, entry)).filter(
    (name) => !LEFT_OUT.test(name),
  );
  const files = names.map((name) => {
    const text = contentsOf(name, names);
    return { name: `package/${name}`, data: text, attrs: { mode: text.startsWith('#!') ? '755' : '644' } };
  });
  return createTar(files, { attrs: { mtime: Date.UTC(2000, 0) } });
}

function contentsOf(name: string, packed: string[]): string {
  if (name === 'package.json') return `${JSON.stringify(packedManifest(), null, 2)}\n`;
  const text = templateText(name).replace(/^\/\/# sourceMappingURL=.*/m, '');
  if (!name.endsWith('.md')) return text;
  // A picture that is left out goes, and a link to a file that is left out becomes its text.
  return text.replace(
    /(!?)\[([^\]]*)\]\(([\w./-]+)(?:#[\w-]*)?\)(\n\n)?/g,
    (link, ...parts: (string | undefined)[]) => {
      const [isPicture, label = '', target = '', gap = ''] = parts;
      if (packed.includes(path.posix.join(path.posix.dirname(name), target))) return link;
      return isPicture ? '' : label + gap;
    },
  );
}

/** It is built already, so it has no script that a package manager would ask the project to approve. */
function packedManifest(): object {
  const dependencies = Object.entries(ownManifest.dependencies ?? {}).filter(
    ([name]) => !FOR_SCAFFOLDER.includes(name),
  );
  const unused = { scripts: undefined, devDependencies: undefined, files: undefined };
  return {
    ...ownManifest,
    ...unused,
    bin: { [ENGINE]: 'dist/cli.mjs' },
    dependencies: Object.fromEntries(dependencies),
  };
}
