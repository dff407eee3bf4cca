import type { User } from '../app';
import type { Scope } from '../scope';
import type { Hooks } from '../sessions/hooks';
import { generateIdentity } from './identity';
import type { Entry, Ledger } from './ledger';

/** The users that one worker has brought into being, each until its scope ends. */
export class CreatedUsers {
  private readonly scopes = new Map<Entry, Scope>();

  constructor(
    private readonly ledger: Ledger,
    private readonly hooks: Hooks,
    private readonly by: { run: string; worker: string; workerIndex: number },
  ) {}

  get isEmpty(): boolean {
    return this.scopes.size === 0;
  }

  /** Credentials that a test will register by itself. */
  async reserve(role: string, scope: Scope): Promise<Entry> {
    const { run, worker, workerIndex } = this.by;
    const user = { ...generateIdentity(workerIndex), role };
    const entry = { id: user.username, run, worker, user };
    this.scopes.set(entry, scope);
    await this.ledger.record(entry);
    return entry;
  }

  async create(role: string, scope: Scope): Promise<User> {
    const entry = await this.reserve(role, scope);
    const fields = await this.hooks.createUser(entry.user);
    if (fields) {
      Object.assign(entry.user, fields, { role });
      await this.ledger.record(entry);
    }
    return entry.user;
  }

  async deleteEnded({ all = false } = {}): Promise<void> {
    for (const [entry, scope] of this.scopes) {
      if (!all && !scope.ended) continue;
      this.scopes.delete(entry);
      await this.ledger.delete(entry);
    }
  }
}
