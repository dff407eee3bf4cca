import { existsSync } from 'node:fs';
import path from 'node:path';
import type { App } from '../adapter/app';
import { holdsPassword } from '../clients/secrets';
import { itemsOf, type Session } from '../clients/session';
import { passOver } from '../errors/debug-log';
import type { Subject } from '../hooks/hooks';
import { digest, writePrivate } from '../state/files';
import { readFileSync, rmSync } from '../state/retrying-fs';

/** Tells one adapter's way of signing in from another's. */
export function signInDigest(app: App): string {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- It is read, not called.
  return digest(String(app.signIn).replace(/\s+/g, '')).slice(0, 12);
}

/**
 * Pool accounts' sessions, a private file each. Only the holder of an account touches its file. Adapters that sign in
 * differently cannot use each other's sessions, so one that finds another's in the file has a second file.
 */
export class SavedSessions {
  constructor(
    private readonly appFolder: string,
    /** With REUSE_SESSIONS off, the run whose sessions alone may be used. */
    private readonly onlyRun: string | undefined,
    /** See `signInDigest`. */
    private readonly adapter: string,
  ) {}

  /** An unreadable file counts as none: the next sign-in replaces it. */
  load(subject: Subject): Session | undefined {
    const session = readSession(this.fileOf(subject));
    return !this.onlyRun || session?.history?.run === this.onlyRun ? session : undefined;
  }

  /** Some sessions contain the password, as a Basic header does. Those stay in memory. */
  canHold({ user }: Subject, session: Session): boolean {
    return !holdsPassword(JSON.stringify({ ...session, history: undefined }), user);
  }

  save(subject: Subject, session: Session): void {
    if (this.canHold(subject, session)) writePrivate(this.fileOf(subject), JSON.stringify(session));
    else this.remove(subject);
  }

  remove(subject: Subject): void {
    rmSync(this.fileOf(subject), { force: true });
  }

  private fileOf({ user, site }: Subject): string {
    const name = path.join(this.appFolder, 'sessions', digest(`${site.address} ${user.username}`));
    const [first, second] = [`${name}.json`, `${name}.${this.adapter}.json`];
    if (existsSync(second)) return second;
    // A session that does not say who made it is taken to be this adapter's.
    const { adapter = this.adapter } = readSession(first)?.history ?? {};
    return adapter === this.adapter ? first : second;
  }
}

function readSession(file: string): Session | undefined {
  try {
    const { storage, sessionStorage, headers, history } = JSON.parse(readFileSync(file, 'utf8')) as Session;
    const session = { storage, sessionStorage, headers, history };
    // This throws if a part is missing.
    itemsOf(session);
    return headers ? session : undefined;
  } catch (error) {
    return passOver('reading a saved session', error);
  }
}
