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
import type { Account } from '../sessions/kept-sessions';
import { oneAtATime } from '../state/one-at-a-time';
import { record } from '../state/journal';
import { forEachUser } from './each-user';
import type { Deletion, Holdings } from './holdings';
import { generateIdentity } from './identity';
import type { Entry, Ledger } from './ledger';
import type { Lifetime } from './lifetime';
import { hasAttributes, OWN_FIELDS, type Wish } from './wishes';

export type CreatedUser = {
  entry: Entry;
  /** The site of the test that it was made for. */
  site: Site;
  /** That site as it was then, before any later hook left options out. */
  madeAt: Site;
  /** The object that `newIdentity` gave to the test. */
  identity?: Identity;
  /** It was made ahead, and no test has taken it. */
  isUnused: boolean;
  deleting?: Promise<boolean>;
};

export type WorkerHoldings = Holdings<Account, CreatedUser>;

/** With no `lifetime`, the user is made ahead for a later test. */
type Reason = { purpose: keyof Lifetime['deleteAfter']; lifetime?: Lifetime };

/** Creates and deletes one worker's users, with a record in the ledger for as long as each may exist. */
export class CreatedUsers {
  private readonly inOrder = oneAtATime();

  constructor(
    private readonly services: { holdings: WorkerHoldings; ledger: Ledger; hooks: Hooks },
    private readonly workerIndex: number,
    private readonly by: Pick<Entry, 'run' | 'worker' | 'project'>,
  ) {}

  /** Credentials that a test will register by itself, and so with all its own options. */
  async newIdentity(role: string, site: Site, lifetime: Lifetime): Promise<Identity> {
    const reason: Reason = { purpose: 'newIdentity', lifetime };
    const created = await this.recordNew({ role, attributes: {} }, site, site.leavingOut(0), reason);
    record({ kind: 'created', id: created.entry.id });
    const identity: Identity & { role?: string } = { ...created.entry.user };
    delete identity.role;
    return (created.identity = identity);
  }

  /** A failed attempt may have left its user half made, so it stays recorded and the next has a new identity. */
  create(wish: Wish, site: Site, reason: Reason, wait: WaitOptions): Promise<CreatedUser> {
    const own = Object.keys(wish.attributes).find((name) => OWN_FIELDS.includes(name));
    if (own) {
      throw new PlainError(
        `A test cannot choose the ${own} of a created user, since workers would share it. ` +
          `List the account in the pool, or add an identity hook to ${ADAPTER_FILE}.`,
      );
    }
    let created: CreatedUser;
    const read = hasAttributes(wish) ? new Set<string>() : undefined;
    const beforeEach = async (madeAt: Site) => (created = await this.recordNew(wish, site, madeAt, reason, read));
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
  async createAhead(wish: Wish, site: Site, wait: WaitOptions): Promise<CreatedUser> {
    const created = await this.recordNew(wish, site, site.leavingOut(site.leftOut), { purpose: 'freshUser' });
    await this.callHook(created, wait).catch((error: unknown) => {
      this.services.holdings.retire(created);
      throw error;
    });
    return created;
  }

  async delete(deletions: Deletion<CreatedUser>[]): Promise<void> {
    const jobs = deletions.map((one) => ({ run: () => this.deleteOne(one), isDeferrable: one.isDeferrable }));
    await forEachUser(this.services.hooks.app, jobs);
  }

  private deleteOne({ user: created, isForOtherTests }: Deletion<CreatedUser>): Promise<boolean> {
    const { ledger, holdings } = this.services;
    const { entry, identity, site, madeAt, isUnused } = created;
    const remove = async () => {
      if (isUnused) record({ kind: 'unused' });
      // The test may have changed the password, or added an id.
      const user = { ...entry.user, ...identity };
      // If later hooks worked only without the test's language or device, this one leaves them out too.
      const leftOut = Math.max(madeAt.leftOut, Math.min(site.leftOut, PRESENTATION));
      await ledger.delete({ ...entry, user }, site.leavingOut(leftOut)).finally(() => holdings.noteDeleted(created));
      return true;
    };
    return (created.deleting ??= isForOtherTests ? forOtherTests(remove) : remove());
  }

  private async callHook({ entry, madeAt }: CreatedUser, wait: WaitOptions, read?: Set<string>): Promise<void> {
    const { role } = entry.user;
    const fields = await this.services.hooks.createUser({ user: notingReads(entry.user, read), site: madeAt }, wait);
    record({ kind: 'created', id: entry.id });
    if (!fields) return;
    Object.assign(entry.user, fields, { role });
    await this.services.ledger.record(entry);
  }

  private async recordNew(wish: Wish, site: Site, madeAt: Site, reason: Reason, read?: Set<string>) {
    const { hooks, ledger, holdings } = this.services;
    const generated = generateIdentity(this.workerIndex);
    const user = await hooks.identity({ ...wish.attributes, ...generated, role: wish.role }, read);
    noteUser(user);
    // The generated name is the id, since it is safe in a path whatever the hook has made of it.
    const entry = { id: generated.username, ...this.by, ...ledger.placeOf(madeAt), user };
    const created: CreatedUser = { entry, site, madeAt, isUnused: !reason.lifetime };
    await this.inOrder(async () => {
      await this.makeRoomFor(created);
      holdings.noteCreated(created, reason.purpose, reason.lifetime);
    });
    await ledger.record(entry);
    return created;
  }

  /** The `identity` hook may give every user of a worker the same name or e-mail address. They can then exist only in turn. */
  private async makeRoomFor({ entry, isUnused }: CreatedUser): Promise<void> {
    const { holdings } = this.services;
    const sharedWith = (other: CreatedUser) => sharedField(other.entry.user, entry.user);
    const field = isUnused && holdings.createdUsers.map(sharedWith).find(Boolean);
    if (field) throw new PlainError(`identity gives two users the same ${field}.`);
    for (const finished of holdings.finishedUsers()) if (sharedWith(finished.user)) await this.deleteOne(finished);
  }
}

function sharedField(one: User, other: User): string | undefined {
  return (['username', 'email'] as const).find((name) => one[name] !== '' && one[name] === other[name]);
}
