import type { User } from '../../adapter/app';
import { messageOf } from '../../errors/messages';
import { accountKey } from '../../leases/keys';
import { Skipped } from './checklist';
import { checkPeople, type SignIn } from './people-checks';
import { SessionChecks } from './session-checks';
import type { Tools } from './tools';

/** An account that a test is using soon comes back. One that a long block holds is passed over. */
const LEASE_WAIT_MS = 10_000;

/** Each account is asked to sign in once, so that a wrong password cannot lock it. The first that does gets every check. */
export async function checkPoolAccounts(tools: Tools, accounts: User[]): Promise<void> {
  const { leases } = tools;
  const signIns: SignIn[] = [];
  let first: { checks: SessionChecks; key: string } | undefined;
  for (const [position, user] of accounts.entries()) {
    const checks = new SessionChecks(tools, user);
    const key = accountKey(user.username);
    const signal = AbortSignal.timeout(LEASE_WAIT_MS);
    try {
      leases.arrive();
      await leases.take([{ what: `the account ${user.username}`, anyOf: [key] }], { signal });
    } catch (error) {
      const reason = signal.aborted
        ? 'A running test holds this account. Run "npx --no-install playwright-lanes accounts" to see which test.'
        : messageOf(error);
      await checks.check(`${user.username} signs in`, () => Promise.reject(new Skipped(reason)), '');
      continue;
    }
    try {
      if (position === 0) await checks.visitor();
      const works = await checks.signIn(tools.setUpDoubt);
      if (checks.done) signIns.push(checks.done);
      if (!works) continue;
      if (first) await first.checks.compareWith(checks);
      else await checks.signedIn();
      first ??= { checks, key };
    } finally {
      // The first is held to the end, since its session is tried again after each sign-in.
      if (first?.key !== key) await leases.release([key]);
    }
  }
  if (first) await leases.release([first.key]);
  await checkPeople(tools, signIns);
}
