import type { Identity, User } from '../adapter/app';
import type { Period } from './lifetime';
import type { Hooks } from '../sessions/hooks';
import { generateIdentity } from './identity';
import type { Entry, Ledger } from './ledger';

type Details = { period: Period; identity?: Identity };

/** The users that one worker has brought into being, each until its period ends. */
export class CreatedUsers {
  private readonly entries = new Map<Entry, Details>();

  constructor(
    private readonly ledger: Ledger,
    private readonly hooks: Hooks,
    private readonly workerIndex: number,
    private readonly by: Pick<Entry, 'run' | 'worker' | 'project'>,
  ) {}

  get isEmpty(): boolean {
    return this.entries.size === 0;
  }

  /** Credentials that a test will register by itself. */
  async newIdentity(role: string, period: Period): Promise<Identity> {
    const identity = generateIdentity(this.workerIndex);
    await this.record({ ...identity, role }, { period, identity });
    return identity;
  }

  async create(role: string, period: Period): Promise<User> {
    const user = { ...generateIdentity(this.workerIndex), role };
    const entry = await this.record(user, { period });
    const fields = await this.hooks.createUser(user);
    if (fields) {
      Object.assign(user, fields, { role });
      await this.ledger.record(entry);
    }
    return user;
  }

  async deleteEnded({ all = false } = {}): Promise<void> {
    for (const [entry, { period, identity }] of this.entries) {
      if (!all && !period.ended) continue;
      this.entries.delete(entry);
      // The test may have changed the password, or added an id.
      await this.ledger.delete({ ...entry, user: { ...entry.user, ...identity } });
    }
  }

  private async record(user: User, details: Details): Promise<Entry> {
    const entry = { id: user.username, ...this.by, user };
    this.entries.set(entry, details);
    await this.ledger.record(entry);
    return entry;
  }
}
