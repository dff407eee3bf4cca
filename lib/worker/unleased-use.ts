import type { BrowserContext } from '@playwright/test';
import type { User } from '../adapter/app';
import { isNameOf } from '../clients/naming';
import { passingOver } from '../errors/debug-log';
import { warn } from '../errors/messages';
import type { Hooks } from '../hooks/hooks';
import { accountKey } from '../leases/keys';
import type { Leases } from '../leases/leases';
import { currentTest } from '../playwright/lifecycle';
import { onSubmission, type Submission } from '../sessions/typed-sign-ins';

/** Warns of a test that signs in to a pool account which its worker does not hold. */
export class UnleasedUse {
  private readonly watched = new WeakSet<BrowserContext>();
  private readonly warnings = new Set<string>();

  /** `pool` is undefined if there is none. */
  constructor(
    private readonly pool: (() => Promise<User[]>) | undefined,
    private readonly leases: Leases,
    private readonly hooks: Hooks,
  ) {}

  watch(context: BrowserContext): void {
    if (!this.pool || this.watched.has(context)) return;
    this.watched.add(context);
    onSubmission(context, (submission) => {
      // A hook may sign in as an admin. A pool that cannot be read has failed the run already.
      if (!this.hooks.contexts.has(context)) this.check(submission).catch(passingOver('checking a typed sign-in'));
    });
  }

  private async check({ fields, looksLikeSignIn }: Submission): Promise<void> {
    const [test, held] = [currentTest(), [...this.leases.holds]];
    const values = fields.map(({ value }) => value);
    for (const user of (await this.pool?.()) ?? []) {
      const isSignIn = looksLikeSignIn || (user.password !== '' && values.includes(user.password));
      if (!test || !isSignIn || held.includes(accountKey(user.username))) continue;
      if (!values.some((value) => isNameOf(value, user))) continue;
      const [file, ...titles] = test.titlePath;
      const warning =
        `"${titles.join(' › ')}" (${file}:${test.line}) signs in to the pool account ${user.username} without a lease, ` +
        'so another test may be using it. Type user.username instead, and choose the account with role or otherRoles.';
      if (!this.warnings.has(warning)) warn(warning);
      this.warnings.add(warning);
    }
  }
}
