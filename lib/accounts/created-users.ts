import type { Identity } from '../adapter/app';
import { ADAPTER_FILE } from '../adapter/file';
import type { Site } from '../clients/site';
import { PlainError } from '../errors/messages';
import { notingReads } from '../hooks/hook-observer';
import { noteUser } from '../hooks/hook-steps';
import type { Hooks } from '../hooks/hooks';
import { withRetries } from '../hooks/retries';
import type { WaitOptions } from '../leases/leases';
import { record } from '../state/run-events';
import type { Spare } from './background';
import { forEachUser } from './each-user';
import { generateIdentity } from './identity';
import type { Entry, Ledger } from './ledger';
import type { Period } from './lifetime';
import type { BackgroundClient } from './main-calls';
import { hasAttributes, OWN_FIELDS, type Wish } from './wishes';

type Details = { wish: Wish; site: Site; deleteAfter: Period; identity?: Identity };

/** The users that one worker has created, each until its period ends. */
export class CreatedUsers {
  private readonly entries = new Map<Entry, Details>();

  constructor(
    private readonly ledger: Ledger,
    private readonly hooks: Hooks,
    private readonly workerIndex: number,
    private readonly by: Pick<Entry, 'run' | 'worker' | 'project'>,
    private readonly background?: BackgroundClient,
  ) {}

  get isEmpty(): boolean {
    return this.entries.size === 0;
  }

  /** Credentials that a test will register by itself. */
  async newIdentity(role: string, site: Site, deleteAfter: Period): Promise<Identity> {
    const details: Details = { wish: { role, attributes: {} }, site, deleteAfter };
    const { id, user } = await this.recordNew(details);
    record({ kind: 'created', id });
    const identity: Identity & { role?: string } = { ...user };
    delete identity.role;
    return (details.identity = identity);
  }

  /** A failed attempt may have left its user half made, so it stays recorded and the next has a new identity. */
  async create(wish: Wish, site: Site, deleteAfter: Period, wait: WaitOptions): Promise<Entry> {
    const names = Object.keys(wish.attributes);
    const own = names.find((name) => OWN_FIELDS.includes(name));
    if (own) {
      throw new PlainError(
        `A test cannot choose the ${own} of a created user, since workers would share it. ` +
          `List the account in the pool, or add an identity hook to ${ADAPTER_FILE}.`,
      );
    }
    let entry: Entry;
    const read = hasAttributes(wish) ? new Set<string>() : undefined;
    const beforeEach = async () => (entry = await this.recordNew({ wish, site, deleteAfter }, read));
    return withRetries({ hook: 'createUser', site, wait, beforeEach }, async () => {
      const fields = await this.hooks.createUser({ user: notingReads(entry.user, read), site }, wait);
      record({ kind: 'created', id: entry.id });
      if (fields) {
        Object.assign(entry.user, fields, { role: wish.role });
        await this.ledger.record(entry);
      }
      const ignored = names.find((name) => !read?.has(name));
      if (!ignored) return entry;
      throw new PlainError(
        `This test asks for a user with ${ignored}, but createUser does not read user.${ignored}, so it has made an ` +
          `ordinary one. Use that field in ${ADAPTER_FILE}, or check its spelling in the test.`,
      );
    });
  }

  /** Takes a user that was made ahead as this worker's own. */
  async adopt(spare: Spare, details: Details): Promise<void> {
    const entry = { ...spare.entry, ...this.by };
    this.entries.set(entry, details);
    this.hooks.mailboxes.noteGenerated(entry.id, entry.user, spare.givenMail);
    await this.ledger.record(entry);
  }

  async deleteEnded({ all = false } = {}): Promise<void> {
    const ended = [...this.entries].filter(([, { deleteAfter }]) => all || deleteAfter.ended);
    const jobs = ended.map(([recorded, { wish, site, identity }]) => {
      const run = async () => {
        this.entries.delete(recorded);
        // The test may have changed the password, or added an id.
        const entry = { ...recorded, user: { ...recorded.user, ...identity } };
        if (!(await this.background?.delete(entry, site, wish))) await this.ledger.delete(entry, site);
        return true;
      };
      return { run, couldBeHidden: !all };
    });
    await forEachUser(this.hooks.app, jobs);
  }

  private async recordNew(details: Details, read?: Set<string>): Promise<Entry> {
    const { role, attributes } = details.wish;
    const generated = generateIdentity(this.workerIndex);
    const user = await this.hooks.identity({ ...attributes, ...generated, role }, read);
    noteUser(user);
    // The generated name is the id, since it is safe in a path whatever the hook has made of it.
    const entry = { id: generated.username, ...this.by, ...this.ledger.placeOf(details.site), user };
    this.entries.set(entry, details);
    await this.ledger.record(entry);
    return entry;
  }
}
