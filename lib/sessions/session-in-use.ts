// What a test does to one user's session, in the user's client and in the contexts that the test has signed in itself.
import type { BrowserContext } from '@playwright/test';
import type { User } from '../adapter/app';
import { watchRequests } from '../browser/requests-in-flight';
import type { Client } from '../clients/client';
import { isNameOf } from '../clients/naming';
import { changesFrom, type Item, itemsOf, type Session, sharedWith, SIGNED_OUT, withItems } from '../clients/session';
import { pagesByOrigin, STAND_IN } from '../clients/session-storage';
import { passingOver } from '../errors/debug-log';
import { within } from '../errors/time-limit';
import type { Account, KeptSessions } from './kept-sessions';
import { onSubmission } from './typed-sign-ins';

/** A page can be stuck in a script. */
const READ_LIMIT_MS = 5000;

type Holder = {
  /** Its rotating keys when they were last seen. */
  known: Item[];
  watched?: ReturnType<typeof watch>;
  /** Set by `readLast`. */
  left?: Promise<Session | undefined>;
};

export class SessionInUse {
  private readonly holders = new Map<Client, Holder>();
  /** The new values of rotating keys, the latest last. */
  private readonly rotated: Item[] = [];
  private isLost = false;
  private start: Session;

  constructor(
    private readonly account: Account,
    private readonly kept: KeptSessions,
  ) {
    this.start = account.session ?? SIGNED_OUT;
    kept.beforeUse(account);
  }

  /** True if the last sign-in that a page sent was another person's. */
  get isAnothers(): boolean {
    return [...this.holders.values()].some(({ watched }) => watched?.signedInAsAnother());
  }

  /** The session for a context that `client` is about to get, with what the other clients have made of it so far. */
  async handTo(client: Client, replacement: Session | undefined): Promise<Session> {
    this.start = replacement ?? this.start;
    if (!this.kept.isRotating) return this.start;
    await this.readOthers(client);
    const current = this.isAnothers ? this.start : this.withRotated(this.start);
    this.holderOf(client).known = this.rotatingIn(current);
    return current;
  }

  /** The rotating keys in localStorage that other clients have replaced. The caller gives them to this one's context. */
  async newsFor(client: Client): Promise<Session> {
    const holder = this.holderOf(client);
    const isLocal = ({ kind }: Item) => kind === 'localStorage';
    if (!holder.known.some(isLocal) || this.isAnothers) return SIGNED_OUT;
    await this.readOthers(client);
    const news = changesFrom(holder.known, this.rotatingIn(this.withRotated(this.start))).filter(isLocal);
    holder.known = itemsOf(withItems(SIGNED_OUT, [...holder.known, ...news]));
    return withItems(SIGNED_OUT, news);
  }

  watch(client: Client, context: BrowserContext): void {
    if (this.kept.isRotating) this.holderOf(client).watched = watch(context, this.account.user);
  }

  /** Call it before the client's context closes. */
  readLast(client: Client): Promise<Session | undefined> {
    return (this.holderOf(client).left ??= this.read(client));
  }

  /** The rotating keys may be spent where they can no longer be read, so the next test signs in again. */
  lose(): void {
    if (this.kept.isRotating) this.isLost = true;
  }

  /** Tells the account what is left. `client` is the user's own. */
  async save(client: Client, test: string): Promise<void> {
    const held = await this.readLast(client);
    // Another fixture's teardown may have used `request` since.
    const left =
      held &&
      (await client.withRequestCookies(this.withRotated(held)).catch(passingOver('reading the cookies of request')));
    // The new values of rotating keys would be that person's, and only marks could show it.
    const mayBeAnothers = this.isAnothers && !this.account.session?.history?.marks?.length;
    this.kept.afterTest(this.account, this.isLost || mayBeAnothers ? undefined : left, test);
  }

  private async readOthers(client: Client): Promise<void> {
    for (const [other, { left }] of this.holders) if (other !== client) await (left ?? this.read(other));
  }

  private async read(client: Client): Promise<Session | undefined> {
    const holder = this.holderOf(client);
    const { known, watched } = holder;
    const read = async () => {
      await watched?.answered();
      const needsAll = known.some(({ kind }) => kind !== 'cookie' && kind !== 'sessionStorage');
      const held = await client.read(needsAll ? 'all' : 'quick');
      return watched ? watched.withoutClosedTabs(held) : held;
    };
    // The test may have closed its context.
    const held = await within(READ_LIMIT_MS, read(), 'no answer').catch(passingOver('reading a session'));
    holder.known = this.rotatingIn(held);
    this.rotated.push(...changesFrom(known, holder.known));
    if (sharedWith(holder.known, known).length < known.length) this.lose();
    return held;
  }

  private holderOf(client: Client): Holder {
    const holder = this.holders.get(client) ?? { known: this.rotatingIn(this.start) };
    this.holders.set(client, holder);
    return holder;
  }

  private rotatingIn(session = SIGNED_OUT): Item[] {
    return this.kept.isRotating ? itemsOf(session).filter(this.kept.isRotating) : [];
  }

  private withRotated(session: Session): Session {
    return this.rotated.length > 0 ? withItems(session, [...itemsOf(session), ...this.rotated]) : session;
  }
}

function watch(context: BrowserContext, user: User) {
  let isAnother = false;
  onSubmission(context, ({ fields, looksLikeSignIn }) => {
    const names = fields.filter(({ path }) => /user|login|mail/i.test(path));
    if (looksLikeSignIn && names.length > 0) isAnother = !names.some(({ value }) => isNameOf(value, user));
  });
  const visited = new Set<string>();
  context.on('request', (request) => {
    if (request.isNavigationRequest() && !request.url().endsWith(STAND_IN)) visited.add(new URL(request.url()).origin);
  });
  /** A tab takes its sessionStorage with it when it closes or leaves the origin. */
  const withoutClosedTabs = (session: Session): Session => {
    const open = pagesByOrigin(context);
    const known = Object.entries(session.sessionStorage).filter(([origin]) => open.has(origin) || !visited.has(origin));
    return { ...session, sessionStorage: Object.fromEntries(known) };
  };
  return { answered: watchRequests(context), withoutClosedTabs, signedInAsAnother: () => isAnother };
}
