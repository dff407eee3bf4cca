import type { Identity, User } from '../adapter/app';
import { ADAPTER_FILE } from '../adapter/file';
import { PRESENTATION } from '../clients/fallback';
import type { Site } from '../clients/site';
import { PlainError } from '../errors/messages';
import { notingReads } from '../hooks/hook-observer';
import { forOtherTests, noteUser } from '../hooks/hook-steps';
import type { Hooks } from '../hooks/hooks';
import { withRetries } from '../hooks/retries';
import type { WaitOptions } from '../leases/leases';
import { oneAtATime } from '../state/one-at-a-time';
import { record } from '../state/run-events';
import { forEachUser } from './each-user';
import { generateIdentity } from './identity';
import type { Entry, Ledger } from './ledger';
import type { Period } from './lifetime';
import { hasAttributes, OWN_FIELDS, type Wish } from './wishes';

/** `isFresh` says that the user is for `freshUser`. */
type Purpose = { deleteAfter: Period; isFresh?: boolean; isSpare?: boolean };

export type CreatedUser = Purpose & {
  entry: Entry;
  /** The site of the test that it was made for. */
  site: Site;
  /** That site as it was then, before any later hook left options out. */
  madeAt: Site;
  identity?: Identity;
  /** Set once the worker has gone on to another test. */
  isFinished?: boolean;
  deleting?: Promise<boolean>;
};

/** The users that one worker has created, each until its period ends. */
export class CreatedUsers {
  private readonly users = new Set<CreatedUser>();
  private readonly inOrder = oneAtATime();

  constructor(
    private readonly ledger: Ledger,
    private readonly hooks: Hooks,
    private readonly workerIndex: number,
    private readonly by: Pick<Entry, 'run' | 'worker' | 'project'>,
  ) {}

  get isEmpty(): boolean {
    return this.users.size === 0;
  }

  /** Credentials that a test will register by itself, and so with all its own options. */
  async newIdentity(role: string, site: Site, deleteAfter: Period): Promise<Identity> {
    const created = await this.recordNew({ role, attributes: {} }, site, site.leavingOut(0), { deleteAfter });
    record({ kind: 'created', id: created.entry.id });
    const identity: Identity & { role?: string } = { ...created.entry.user };
    delete identity.role;
    return (created.identity = identity);
  }

  /** A failed attempt may have left its user half made, so it stays recorded and the next has a new identity. */
  create(wish: Wish, site: Site, purpose: Purpose, wait: WaitOptions): Promise<CreatedUser> {
    const own = Object.keys(wish.attributes).find((name) => OWN_FIELDS.includes(name));
    if (own) {
      throw new PlainError(
        `A test cannot choose the ${own} of a created user, since workers would share it. ` +
          `List the account in the pool, or add an identity hook to ${ADAPTER_FILE}.`,
      );
    }
    let created: CreatedUser;
    const read = hasAttributes(wish) ? new Set<string>() : undefined;
    const beforeEach = async (madeAt: Site) => (created = await this.recordNew(wish, site, madeAt, purpose, read));
    return withRetries({ hook: 'createUser', site, wait, beforeEach }, async () => {
      await this.callHook(created, wait, read);
      const ignored = Object.keys(wish.attributes).find((name) => !read?.has(name));
      if (!ignored) return created;
      throw new PlainError(
        `This test asks for a user with ${ignored}, but createUser does not read user.${ignored}, so it has made an ` +
          `ordinary one. Use that field in ${ADAPTER_FILE}, or check its spelling in the test.`,
      );
    });
  }

  /** A user for a later test. It gets one attempt, since this test would have to wait for any other. */
  async createSpare(wish: Wish, site: Site, wait: WaitOptions): Promise<CreatedUser> {
    const purpose = { deleteAfter: { ended: false }, isFresh: true, isSpare: true };
    const created = await this.recordNew(wish, site, site.leavingOut(site.leftOut), purpose);
    await this.callHook(created, wait).catch((error: unknown) => {
      this.retire(created);
      throw error;
    });
    return created;
  }

  /** Makes a spare the running test's own. */
  adopt(created: CreatedUser, deleteAfter: Period): void {
    Object.assign(created, { deleteAfter, isSpare: false });
    this.hooks.mailboxes.noteGenerated(created.entry.id, created.entry.user);
  }

  /** No test will get this user any more. */
  retire(created: CreatedUser): void {
    Object.assign(created, { deleteAfter: { ended: true }, isFinished: true });
  }

  /** Call it as a test begins. The hooks of the users that have ended by then are no part of that test. */
  noteNextTest(): void {
    for (const created of this.users) created.isFinished = created.deleteAfter.ended;
  }

  /**
   * With `concurrentHooks`, a fresh user is otherwise left until the worker has to wait anyway, which is 'now'. 'all'
   * includes the users whose period has not ended.
   */
  async deleteEnded(which?: 'now' | 'all'): Promise<void> {
    const mayWait = ({ isFresh }: CreatedUser) => !which && isFresh && this.hooks.app.concurrentHooks;
    const due = [...this.users].filter((one) => which === 'all' || (one.deleteAfter.ended && !mayWait(one)));
    const jobs = due.map((one) => ({ run: () => this.delete(one), couldBeHidden: !which && Boolean(one.isFresh) }));
    await forEachUser(this.hooks.app, jobs);
  }

  private delete(created: CreatedUser): Promise<boolean> {
    const { entry, identity, site, madeAt, isSpare, isFinished } = created;
    const remove = async () => {
      if (isSpare) record({ kind: 'unused' });
      // The test may have changed the password, or added an id.
      const user = { ...entry.user, ...identity };
      // If later hooks needed the project's language, so may this one. Credentials stay as they were.
      const leftOut = Math.max(madeAt.leftOut, Math.min(site.leftOut, PRESENTATION));
      await this.ledger.delete({ ...entry, user }, site.leavingOut(leftOut)).finally(() => this.users.delete(created));
      return true;
    };
    return (created.deleting ??= isSpare || isFinished ? forOtherTests(remove) : remove());
  }

  private async callHook({ entry, madeAt }: CreatedUser, wait: WaitOptions, read?: Set<string>): Promise<void> {
    const { role } = entry.user;
    const fields = await this.hooks.createUser({ user: notingReads(entry.user, read), site: madeAt }, wait);
    record({ kind: 'created', id: entry.id });
    if (!fields) return;
    Object.assign(entry.user, fields, { role });
    await this.ledger.record(entry);
  }

  private async recordNew(wish: Wish, site: Site, madeAt: Site, purpose: Purpose, read?: Set<string>) {
    const generated = generateIdentity(this.workerIndex);
    const user = await this.hooks.identity({ ...wish.attributes, ...generated, role: wish.role }, read);
    noteUser(user);
    // The generated name is the id, since it is safe in a path whatever the hook has made of it.
    const entry = { id: generated.username, ...this.by, ...this.ledger.placeOf(madeAt), user };
    const created: CreatedUser = { ...purpose, entry, site, madeAt };
    await this.inOrder(() => this.makeRoomFor(created));
    await this.ledger.record(entry);
    return created;
  }

  /** The `identity` hook may give every user of a worker the same name or address. They can then exist only in turn. */
  private async makeRoomFor(created: CreatedUser): Promise<void> {
    for (const other of this.users) {
      const field = sharedField(other.entry.user, created.entry.user);
      if (field && created.isSpare) throw new PlainError(`identity gives two users the same ${field}.`);
      if (field && other.deleteAfter.ended) await this.delete(other);
    }
    this.users.add(created);
  }
}

function sharedField(one: User, other: User): string | undefined {
  return (['username', 'email'] as const).find((name) => one[name] !== '' && one[name] === other[name]);
}
