// What becomes of an account's session between one use and the next.
import { isDeepStrictEqual } from 'node:util';
import type { App } from '../adapter/app';
import { ADAPTER_FILE } from '../adapter/file';
import {
  changesFrom,
  describeItem,
  type Item,
  itemsOf,
  type Session,
  sharedWith,
  withHistory,
  withItems,
} from '../clients/session';
import type { Site } from '../clients/site';
import { debugLog } from '../errors/debug-log';
import type { Subject } from '../hooks/hooks';
import type { SavedSessions } from './saved-sessions';

/** A user at one address, with the session that it has there. `site` is for its hooks, and `testSite` for its test. */
export type Account = Subject & { isPooled: boolean; session?: Session; testSite?: Site };

/** Undefined if the adapter has no `rotatingKeys`. */
export function rotationTest({ rotatingKeys: keys = [] }: App): ((item: Item) => boolean) | undefined {
  if (keys.length === 0) return undefined;
  return ({ name }) => keys.some((key) => (typeof key === 'string' ? key === name : name.search(key) >= 0));
}

const log = debugLog('sessions');

export class KeptSessions {
  readonly isRotating?: (item: Item) => boolean;

  constructor(
    private readonly app: App,
    private readonly saved: SavedSessions,
    private readonly run: string,
  ) {
    this.isRotating = rotationTest(app);
  }

  /** For a saved session only the file counts: another worker may have had the account since. */
  find(account: Account): Session | undefined {
    const { session } = account;
    const isInMemoryOnly = !this.isSaved(account) || (session && !this.saved.canHold(account, session));
    account.session = isInMemoryOnly ? session : this.saved.load(account);
    return account.session?.history?.doubt ? undefined : account.session;
  }

  /** While a token is being spent, no copy stays on disk for the next worker to replay if this one dies. */
  beforeUse(account: Account): void {
    if (this.isRotating && this.isSaved(account)) this.saved.remove(account);
  }

  keep(account: Account, session: Session): Session {
    const isNews = this.isRotating || !isDeepStrictEqual(session, account.session);
    if (isNews && this.isSaved(account) && !session.history?.doubt) this.saved.save(account, session);
    return (account.session = session);
  }

  drop(account: Account, reason: string): void {
    if (account.session) log(`The session of ${account.user.username} is dropped, because ${reason}`);
    account.session = undefined;
    if (this.isSaved(account)) this.saved.remove(account);
  }

  /** `left` is what a test's client held at its end, if that could be read. Only its rotating keys are kept. */
  afterTest(account: Account, left: Session | undefined, test: string): void {
    const { session } = account;
    if (!session) return;
    const isRotating = this.isRotating ?? (() => false);
    const [before, after] = [itemsOf(session), left ? itemsOf(left) : []];
    const rotating = before.filter(isRotating);
    // Signed out, or closed too early to tell: the token that is here may be spent.
    if (sharedWith(after, rotating).length < rotating.length)
      return this.drop(account, `a rotating key was gone after "${test}"`);

    const next = this.isRotating ? withItems(session, [...before, ...after.filter(isRotating)]) : session;
    const lost = sharedWith(before, changesFrom(before, after)).filter((item) => !isRotating(item));
    const changed = session.history?.changed ?? (lost.length > 0 ? { keys: lost.map(describeItem), test } : undefined);
    this.keep(account, changed ? withHistory(next, { changed }) : next);
  }

  isFromEarlierRun({ session }: Account): boolean {
    return session !== undefined && session.history?.run !== this.run;
  }

  /** What may be wrong with a failed test's session. Each note is short, since the console shows only 300 characters of one. */
  describe(account: Account): string[] {
    if (!account.session) return [];
    const { at, doubt, changed } = account.session.history ?? {};
    const notes: string[] = [];
    if (this.isFromEarlierRun(account)) {
      const when = at ? `, at ${new Date(at).toISOString()}` : '';
      notes.push(
        `The session of ${account.user.username} came from an earlier run${when}. It is now dropped. ` +
          'If the test was signed out, check isSignedIn with "npx --no-install playwright-lanes doctor". ' +
          'If the application is reset between runs, set REUSE_SESSIONS=false.',
      );
    }
    if (doubt) notes.push(doubt);
    if (changed) {
      notes.push(
        `${account.user.username} started this test with the old value of ${changed.keys.join(', ')}, which an earlier test changed. ` +
          `If a value is good only once, add its key to rotatingKeys in ${ADAPTER_FILE}. That test was "${changed.test}".`,
      );
    }
    return notes;
  }

  /** A saved session is of no use without `isSignedIn` to tell whether it still works. */
  private isSaved(account: Account): boolean {
    return account.isPooled && this.app.isSignedIn !== undefined;
  }
}
