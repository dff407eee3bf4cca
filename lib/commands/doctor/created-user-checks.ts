import { existsSync } from 'node:fs';
import path from 'node:path';
import { generateIdentity } from '../../accounts/identity';
import type { Entry } from '../../accounts/ledger';
import { ADAPTER_FILE } from '../../adapter/file';
import { loadAdapter } from '../../adapter/load';
import { isEmpty } from '../../clients/session';
import { passOver } from '../../errors/debug-log';
import { HookError } from '../../hooks/hook-errors';
import { changedNothing } from '../../hooks/hook-traffic';
import { runAccountsJob } from '../accounts/command';
import { Skipped, Warning } from './checklist';
import { checkPeople, whyRoleIgnored } from './people-checks';
import { SessionChecks } from './session-checks';
import { NO_LIMIT, type Tools } from './tools';

const CHECK_CREATE_USER = `Check createUser, and identity if you have it, in ${ADAPTER_FILE}.`;

const DOES_NOTHING = 'createUser did not use user, and sent no request.';

/** A created user, and its checks. `isMadeBySignIn`: createUser did nothing, as where the first sign-in makes the account. */
type Created = { entry: Entry; checks: SessionChecks; isMadeBySignIn: boolean };

/** The first user gets every check. A second shows whether the two are different people. */
export async function checkCreatedUser(tools: Tools, role: string): Promise<void> {
  const { hooks, ledger, site, log } = tools;
  const first = await create(tools, role, 'a user is created');
  const creation = log.last('createUser');
  if (!first || !creation) return;

  const { checks } = first;
  await checks.visitor();
  const mayNotExist = creation.exchanges.length === 0 || changedNothing(creation.exchanges);
  const suspicion = `createUser sent no request that the application accepted as a change, so this user may not exist. ${CHECK_CREATE_USER}`;
  const signsIn = await checks.signIn(mayNotExist ? suspicion : undefined);
  const { done } = checks;
  const second = done && (await create(tools, role, 'a second user is created'));
  await second?.checks.signIn();
  if (second) await checks.compareWith(second.checks);
  const people = await checkPeople(tools, [done ?? [], second?.checks.done ?? []].flat());
  const isItself = people !== 'same';
  if (first.isMadeBySignIn && signsIn) {
    const work = () => {
      if (people !== 'different') throw new Error(`${DOES_NOTHING} No sign-in was shown to give a new person.`);
    };
    await checks.check('the first sign-in creates the user', work, CHECK_CREATE_USER);
  }
  if (signsIn && isItself) {
    const problem = done && whyRoleIgnored(hooks.app, creation, done);
    const remedy = `Make createUser in ${ADAPTER_FILE} give the user its role, or list accounts of this role in the pool.`;
    if (problem) await tools.list.warn(`${role}: the user has this role`, `${problem}\n${remedy}`);
    await checks.signedIn();
  }
  // If deleteUser does not work, both stay in the ledger.
  if ((await checkDeleting(tools, first, signsIn && isItself)) && second) {
    const isSwept = !tools.hasSwept && (await checkSweeping(tools, second, signsIn && isItself));
    await (isSwept ? ledger.forget(second.entry) : ledger.delete(second.entry, site));
  }
  log.skipUnread();
}

async function create(tools: Tools, role: string, title: string): Promise<Created | undefined> {
  const { hooks, ledger, site, by, log } = tools;
  const generated = generateIdentity(0);
  const entry: Entry = { id: generated.username, ...by, ...ledger.placeOf(site), user: { ...generated, role } };
  let isMadeBySignIn = false;
  const work = async () => {
    entry.user = await hooks.identity(entry.user);
    await ledger.record(entry);
    const fields = await hooks.createUser({ user: entry.user, site }, NO_LIMIT);
    Object.assign(entry.user, fields, { role });
    await ledger.record(entry);
    const { read, exchanges } = log.last('createUser') ?? {};
    isMadeBySignIn = !fields && read?.size === 0 && exchanges?.length === 0;
    if (isMadeBySignIn) throw new Skipped(`${DOES_NOTHING} That is right if the first sign-in creates the account.`);
  };
  const remedy = [CHECK_CREATE_USER, tools.setUpDoubt ?? []].flat().join('\n');
  const isMade = await new SessionChecks(tools, entry.user).check(title, work, remedy);
  if (isMade || isMadeBySignIn) return { entry, checks: new SessionChecks(tools, entry.user), isMadeBySignIn };
  // It may be half made.
  await ledger.delete(entry, site);
  log.skipUnread();
  return undefined;
}

/** Answers whether the user is gone, as far as that can be seen. */
async function checkDeleting(tools: Tools, created: Created, couldSignIn: boolean) {
  const { entry, checks } = created;
  const { hooks, ledger, site, log } = tools;
  const subject = { user: entry.user, site };
  const stays = `${entry.user.username} is still in the application. After the fix, "npx --no-install playwright-lanes accounts sweep" deletes it.`;
  const remove = async () => {
    if (!hooks.app.deleteUser)
      throw new Skipped(`There is no deleteUser, so created users are not deleted, including ${entry.user.username}.`);
    await hooks.deleteUser(subject);
  };
  if (!(await checks.check('the user is deleted', remove, `Check deleteUser in ${ADAPTER_FILE}.\n${stays}`)))
    return false;

  const expectingErrors = (work: () => Promise<void>) => () => work().finally(() => log.skipUnread());
  const isRefused = async () => {
    if (!couldSignIn) throw new Skipped('The user could not sign in before it was deleted.');
    await checkIsGone(tools, created, 'After deleteUser,');
  };
  const remedy = `Make deleteUser throw if the application rejects the request, for example with failOnStatusCode.\n${stays}`;
  const isGone =
    (await checks.check('a deleted user cannot sign in', expectingErrors(isRefused), remedy)) || !couldSignIn;
  if (isGone) await ledger.forget(entry);
  const acceptGone = 'deleteUser must succeed when the user is already gone. Accept a 404.';
  await checks.check('a second delete is harmless', expectingErrors(remove), acceptGone);
  return isGone;
}

/** A killed run's users are deleted by another process, which has only their records. Answers whether this one is gone. */
async function checkSweeping(tools: Tools, created: Created, couldSignIn: boolean): Promise<boolean> {
  const { entry, checks } = created;
  const { hooks, ledger, site, log } = tools;
  tools.hasSwept = true;
  const work = async () => {
    if (!existsSync(ADAPTER_FILE) || (await loadAdapter(path.resolve(ADAPTER_FILE))) !== hooks.app)
      throw new Skipped(`The adapter is not the one in ${ADAPTER_FILE}, so another process cannot load it by itself.`);
    await ledger.record({ ...entry, run: 'ended', worker: 'ended' });
    const job = { name: 'accounts', sweep: true, only: entry.id, adapter: ADAPTER_FILE } as const;
    const { succeeded, output } = await runAccountsJob(job, site.configFile, { visible: false });
    // The sweep has dropped the record, although the user may still be there.
    await ledger.record(entry);
    if (!succeeded)
      throw new Error(
        output
          .split(/^The next run tries again/m)[0]
          .replace('[lanes] ', '')
          .trim(),
      );
    if (!couldSignIn)
      throw new Skipped('The user could not sign in before, so there is no telling whether it is gone.');
    await checkIsGone(tools, created, 'deleteUser ran in another process, and');
  };
  const remedy =
    'After a crash, deleteUser runs in another process, where it has nothing but user. Return the id, and whatever else it ' +
    `needs, from createUser in ${ADAPTER_FILE}, and read it from user. Do not keep it in a variable.`;
  const title = 'deleteUser works from the record alone';
  return checks.check(title, () => work().finally(() => log.skipUnread()), remedy);
}

async function checkIsGone(tools: Tools, { entry, checks, isMadeBySignIn }: Created, when: string): Promise<void> {
  if (!isMadeBySignIn) {
    if (await canSignIn(tools, entry)) throw new Error(`${when} signIn still succeeded.`);
    return;
  }
  // Another sign-in would make the account again, so only the old session can show that it is gone.
  if (!tools.hooks.app.isSignedIn || (await checks.works()))
    throw new Warning(`${when} its session was not refused, so the doctor cannot tell whether the user is gone.`);
}

async function canSignIn({ hooks, site }: Tools, { user }: Entry): Promise<boolean> {
  const session = await hooks.signIn({ user, site }, NO_LIMIT).catch((error: unknown) => {
    if (!(error instanceof HookError)) throw error;
    passOver('signing in as a deleted user', error);
  });
  if (!session || (isEmpty(session) && !(hooks.app.userOptions && hooks.app.isSignedIn))) return false;
  return !hooks.app.isSignedIn || (await hooks.isSignedIn({ user, site }, session)).works;
}
