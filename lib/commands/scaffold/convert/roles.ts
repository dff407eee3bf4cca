// A role for each saved sign-in.
import path from 'node:path';
import { escapeRegExp } from '../../../clients/secrets';
import { nameIn } from '../../editing/project-files';
import { isEmptyState } from './empty-state';
import { pathOf, UNKNOWN } from './paths';
import type { SignIn } from './sign-ins';
import type { Place, Sources } from './sources';

/** What a `storageState` is taken to be. */
export type Meaning = { role: string } | 'signed out' | 'unsure';

const FILLER = /^(account|auth|cookies?|e2e|in|json|logged|login|playwright|session|signed|state|storage|tests?)s?$/;

export class Roles {
  /** The sign-ins whose states have become roles. */
  readonly replaced = new Set<SignIn>();
  private readonly byState = new Map<unknown, string>();

  /** `tracked` has the files that are in Git, which no set-up is expected to write. */
  constructor(
    private readonly sources: Sources,
    private readonly signIns: SignIn[],
    private readonly tracked: string[],
  ) {}

  /** In the order in which they were met. */
  get names(): string[] {
    return [...this.byState.values()];
  }

  /** The paths of the states that have become roles. */
  get files(): string[] {
    return [...this.byState.keys()].filter((state) => typeof state === 'string');
  }

  meaningOf(state: Place): Meaning {
    if (isEmptyState(this.sources, state)) return 'signed out';
    const file = pathOf(this.sources, state);
    const writers = this.writersOf(file);
    for (const signIn of writers) this.replaced.add(signIn);
    return writers.length > 0 ? { role: this.roleOf(file, file) } : 'unsure';
  }

  /** A state that only a context loads is left to the user, who needs its role once nothing writes it. */
  addForContext(state: Place): void {
    const file = pathOf(this.sources, state);
    if (this.writersOf(file).some((signIn) => this.replaced.has(signIn))) this.roleOf(file, file);
  }

  private writersOf(file: string): SignIn[] {
    const name = nameIn(this.sources.folder, file);
    // Only its folder may be unknown: any other part could depend on the user.
    if (name === UNKNOWN || name.includes(UNKNOWN, 1)) return [];
    const isWrittenTo = (saved: string) => {
      const pattern = new RegExp(`^${saved.split(UNKNOWN).map(escapeRegExp).join('.*')}$`, 's');
      return saved === file || (pattern.test(file) && !this.tracked.includes(name));
    };
    return this.signIns.filter(({ saves }) => saves.some(isWrittenTo));
  }

  /** Named after the file. Two states never get one role, since they may be of different people. */
  roleOf(state: unknown, file: string): string {
    const known = this.byState.get(state);
    if (known) return known;
    const [name = '', folder = ''] = path.relative(this.sources.folder, file).split(/[\\/]/).reverse();
    const base = wordsOf(name) || wordsOf(folder) || 'user';
    let role = base;
    for (let number = 2; this.names.includes(role); number++) role = `${base}-${number}`;
    this.byState.set(state, role);
    return role;
  }
}

/** `adminStorageState.json` gives `admin`. */
function wordsOf(name: string): string {
  const spaced = name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').toLowerCase();
  return (spaced.match(/[\p{L}\d]+/gu) ?? []).filter((word) => !FILLER.test(word)).join('-');
}
