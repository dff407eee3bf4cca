import { existsSync } from 'node:fs';
import path from 'node:path';
import { generateIdentity } from '../../accounts/identity';
import type { Entry } from '../../accounts/ledger';
import { ADAPTER_FILE } from '../../adapter/file';
import { loadAdapter } from '../../adapter/load';
import { isEmpty } from '../../clients/session';
import { HookError } from '../../hooks/hook-errors';
import { changedNothing } from '../../hooks/hook-traffic';
import { runAccountsJob } from '../accounts/command';
import { Skipped } from './checklist';
import { checkPeople, checkTellsApart, type SignIn, whyRoleIgnored } from './people-checks';
import { SessionChecks } from './session-checks';
import { NO_LIMIT, type Tools } from './tools';

const CHECK_CREATE_USER = `Check createUser, and identity if you have it, in ${ADAPTER_FILE}.`;

/** The first user gets every check. A second shows whether the two are different people. */
export async function checkCreatedUser(tools: Tools, role: string): Promise<void> {
  const { hooks, ledger, site, log } = tools;
  const first = await create(tools, role, 'a user is created');
  const creation = log.last('createUser');
  if (!first || !creation) return;

  const checks = new SessionChecks(tools, first.user);
  await checks.visitor();
  const mayNotExist = creation.exchanges.length === 0 || changedNothing(creation.exchanges);
  const suspicion = `createUser sent no request that the application accepted as a change, so this user may not exist. ${CHECK_CREATE_USER}`;
  const signsIn = await checks.signIn(mayNotExist ? suspicion : undefined);
  const { done } = checks;
  const second = done && (await create(tools, role, 'a second user is created'));
  const isItself = !done || (await compare(tools, done, second));
  if (signsIn && isItself) {
    const problem = done && whyRoleIgnored(hooks.app, creation, done);
    const remedy = `Make createUser in ${ADAPTER_FILE} give the user its role, or list accounts of this role in the pool.`;
    if (problem) await tools.list.warn(`${role}: the user has this role`, `${problem}\n${remedy}`);
    await checks.signedIn();
  }
  // If deleteUser does not work, both stay in the ledger.
  if ((await checkDeleting(tools, checks, first, signsIn && isItself)) && second) {
    const isSwept = !tools.hasSwept && (await checkSweeping(tools, second, signsIn && isItself));
    await (isSwept ? ledger.forget(second) : ledger.delete(second, site));
  }
  log.skipUnread();
}

async function create(tools: Tools, role: string, title: string): Promise<Entry | undefined> {
  const { hooks, ledger, site, by, log } = tools;
  const generated = generateIdentity(0);
  const entry: Entry = { id: generated.username, ...by, ...ledger.placeOf(site), user: { ...generated, role } };
  const work = async () => {
    entry.user = await hooks.identity(entry.user);
    await ledger.record(entry);
    const fields = await hooks.createUser({ user: entry.user, site }, NO_LIMIT);
    Object.assign(entry.user, fields, { role });
    await ledger.record(entry);
    const { read, exchanges } = log.last('createUser') ?? {};
    if (!fields && read?.size === 0 && exchanges?.length === 0)
      throw new Error('createUser did not use user, and sent no request.');
  };
  if (await new SessionChecks(tools, entry.user).check(title, work, CHECK_CREATE_USER)) return entry;
  // It may be half made.
  await ledger.delete(entry, site);
  log.skipUnread();
  return undefined;
}

async function compare(tools: Tools, first: SignIn, second: Entry | undefined): Promise<boolean> {
  const checks = second && new SessionChecks(tools, second.user);
  await checks?.signIn();
  const isItself = await checkPeople(tools, [first, checks?.done ?? []].flat());
  if (isItself && checks?.done) await checkTellsApart(tools, first.user, checks.done);
  return isItself;
}

/** Answers whether the user is gone, as far as that can be seen. */
async function checkDeleting(tools: Tools, checks: SessionChecks, entry: Entry, couldSignIn: boolean) {
  const { hooks, ledger, site, log } = tools;
  const subject = { user: entry.user, site };
  const stays = `${entry.user.username} is still in the application. After the fix, "npx playwright-lanes accounts sweep" deletes it.`;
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
    if (await canSignIn(tools, entry)) throw new Error('After deleteUser, signIn still succeeded.');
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
async function checkSweeping(tools: Tools, entry: Entry, couldSignIn: boolean): Promise<boolean> {
  const { hooks, ledger, site, log } = tools;
  tools.hasSwept = true;
  const work = async () => {
    if (!existsSync(ADAPTER_FILE) || (await loadAdapter(path.resolve(ADAPTER_FILE))) !== hooks.app)
      throw new Skipped(`The adapter is not the one in ${ADAPTER_FILE}, so another process cannot load it by itself.`);
    await ledger.record({ ...entry, run: 'ended', worker: 'ended' });
    const job = { sweep: true, only: entry.id, adapter: ADAPTER_FILE };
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
    if (await canSignIn(tools, entry))
      throw new Error('deleteUser ran in another process, and signIn still succeeded.');
  };
  const remedy =
    'After a crash, deleteUser runs in another process, where it has nothing but user. Return the id, and whatever else it ' +
    `needs, from createUser in ${ADAPTER_FILE}, and read it from user. Do not keep it in a variable.`;
  const title = 'deleteUser works from the record alone';
  return new SessionChecks(tools, entry.user).check(title, () => work().finally(() => log.skipUnread()), remedy);
}

async function canSignIn({ hooks, site }: Tools, { user }: Entry): Promise<boolean> {
  const session = await hooks.signIn({ user, site }, NO_LIMIT).catch((error: unknown) => {
    if (!(error instanceof HookError)) throw error;
  });
  if (!session || (isEmpty(session) && !(hooks.app.userOptions && hooks.app.isSignedIn))) return false;
  return !hooks.app.isSignedIn || (await hooks.isSignedIn({ user, site }, session)).works;
}
