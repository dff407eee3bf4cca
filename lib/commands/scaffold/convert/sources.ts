// The project's code, and the edits that the conversion has planned for it.
import { isUtf8 } from 'node:buffer';
import path from 'node:path';
import type { Node } from '@babel/types';
import type { Edit } from '../../editing/edits';
import { readBytes, readText } from '../../editing/project-files';
import { Tree } from '../../editing/tree';
import { dependencyOf, readManifest } from '../manifest';

/** A node, and the file that it is in. */
export type Place<Kind extends Node = Node> = { tree: Tree; node: Kind };

const CODE = /\.[cm]?[jt]sx?$/;
const stemOf = (name: string) => name.replace(CODE, '').replace(/(^|\/)index$/, '') || '.';

export class Sources {
  readonly names: string[];
  readonly edits = new Map<Tree, Edit[]>();
  private readonly stems: string[];
  private readonly trees = new Map<string, Tree | undefined>();

  /** `names` are relative to the folder, with forward slashes. */
  constructor(
    readonly folder: string,
    names: string[],
  ) {
    this.names = names.filter((name) => CODE.test(name) && !/\.d\.[cm]?ts$/.test(name));
    this.stems = this.names.map(stemOf);
  }

  /** Undefined if the file cannot be parsed, or would not be written back byte for byte. */
  get(name: string): Tree | undefined {
    if (!this.trees.has(name)) {
      const bytes = readBytes(this.folder, name);
      this.trees.set(name, bytes && isUtf8(bytes) ? Tree.parse(name, bytes.toString()) : undefined);
    }
    return this.trees.get(name);
  }

  /** The file that an import names. An alias, such as `@/auth`, counts if only one file can be meant. */
  imported(from: Tree, specifier: string): Tree | undefined {
    const relative = stemOf(path.posix.join(path.posix.dirname(from.name), specifier));
    const aliased = `/${stemOf(specifier.replace(/^[@~#]\/?/, ''))}`;
    const isMeant = (stem: string) => (specifier.startsWith('.') ? stem === relative : `/${stem}`.endsWith(aliased));
    const found = /^[.@~#]/.test(specifier) ? this.names.filter((_, index) => isMeant(this.stems[index])) : [];
    return found.length === 1 ? this.get(found[0]) : undefined;
  }

  /** Whether an import can name one of the project's files. An alias need only end in the name of one. */
  mayHave(from: Tree, specifier: string): boolean {
    if (this.imported(from, specifier)) return true;
    const isAlias =
      !specifier.startsWith('.') &&
      !dependencyOf(readManifest(this.folder), /^(@[^/]+\/)?[^/]*/.exec(specifier)?.[0] ?? '');
    const last = `/${path.posix.basename(stemOf(specifier.replace(/^[@~#]/, '')))}`;
    return isAlias && this.stems.some((stem) => `/${stem}`.endsWith(last));
  }

  /** Parses only the files whose text matches, since the folder may hold a whole application. */
  matching(pattern: RegExp): Tree[] {
    return this.names
      .filter((name) => pattern.test(readText(this.folder, name)))
      .flatMap((name) => this.get(name) ?? []);
  }

  edit(tree: Tree, ...edits: Edit[]): void {
    this.edits.set(tree, [...(this.edits.get(tree) ?? []), ...edits]);
  }
}
