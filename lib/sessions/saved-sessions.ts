import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { User } from '../adapter/app';
import { publicUrl } from '../errors/messages';
import { digest, writePrivate } from '../state/files';
import { holdsPassword } from './secrets';
import type { Session } from './session';

/** Pool accounts' sessions, a private file each. Only the holder of an account touches its file. */
export class SavedSessions {
  constructor(
    private readonly appFolder: string,
    private readonly baseUrl: string,
  ) {}

  /** An unreadable file counts as none: the next sign-in replaces it. */
  load(user: User): Session | undefined {
    try {
      const { storage, sessionStorage, headers } = JSON.parse(
        readFileSync(this.fileOf(user), 'utf8'),
      ) as Partial<Session>;
      if (!Array.isArray(storage?.cookies) || !Array.isArray(storage.origins)) return undefined;
      return sessionStorage && headers && { storage, sessionStorage, headers };
    } catch {
      return undefined;
    }
  }

  save(user: User, session: Session): void {
    const text = JSON.stringify(session);
    // Some sessions contain the password, as a Basic header does. Those stay in memory.
    if (!holdsPassword(text, user)) writePrivate(this.fileOf(user), text);
  }

  private fileOf(user: User): string {
    return path.join(this.appFolder, 'sessions', `${digest(`${publicUrl(this.baseUrl)} ${user.username}`)}.json`);
  }
}
