// Does each sign-in give the person, and the role, that was asked for?
import { isDeepStrictEqual } from 'node:util';
import type { App, User } from '../../adapter/app';
import { ADAPTER_FILE } from '../../adapter/file';
import { type Field, fieldsOf, marksOf } from '../../clients/naming';
import { looksLikeSignIn } from '../../clients/secrets';
import { itemsOf, type Session } from '../../clients/session';
import { passingOver } from '../../errors/debug-log';
import type { HookCall } from '../../hooks/hook-observer';
import { type Exchange, isWrite } from '../../hooks/hook-traffic';
import { Skipped, Warning } from './checklist';
import type { Tools } from './tools';

/** A call of `signIn` that succeeded. */
export type SignIn = {
  user: User;
  call: HookCall;
  session: Session;
  /** Those that `isSignedIn` then got. */
  replies: string[];
  /** `isSignedIn` sent the user's name. */
  asksByName: boolean;
  /** Its session worked until this user signed in. */
  lostTo?: string;
  /** `isSignedIn` accepted the session for its own user, and refused it for the role's first. */
  isToldApart?: boolean;
};

/** Where a reply says who is signed in. */
const OWN_NAME = /^(\.(data|user|me|viewer|account|profile))*\.(user_?name|login|email)$/i;
const ROLE = /roles?(\[\])?(\.name)?$/i;
const LOOPBACK = ['localhost', '127.0.0.1', '[::1]', '0.0.0.0'];

const CANNOT_TELL =
  'The doctor cannot tell, because nothing that the application answered shows who was signed in.\n' +
  `Make isSignedIn in ${ADAPTER_FILE} ask the application who that is, and compare the answer with a field of user.`;

/** The sign-ins are of one role. Only the application's answers can show that they are of different people. */
export async function checkPeople(tools: Tools, signIns: SignIn[]): Promise<'different' | 'same' | 'unknown'> {
  const [first, ...others] = signIns;
  if (signIns.length === 0) return 'unknown';
  const problem =
    others.length > 0 ? others.map((other) => whySame(tools, first, other)).find(Boolean) : whyFixed(tools, first);
  const work = () => {
    if (problem) throw new Error(problem);
    if (others.length === 0) throw new Skipped('There is only one user of this role that signs in.');
    const areNamed = (other: SignIn) => namesOnly(first, other) && namesOnly(other, first);
    if (!others.every((other) => other.isToldApart || areNamed(other))) throw new Warning(CANNOT_TELL);
  };
  const remedy = `Tests would all share one account. Make signIn in ${ADAPTER_FILE} sign in the user that it is given, with user.username and user.password.`;
  const isShown = await tools.list.check(`${first.user.role}: two users are different people`, work, remedy);
  if (problem) return 'same';
  return isShown ? 'different' : 'unknown';
}

/** A list of all users names both, and so shows nothing. Nor does a reply to a request that had the name in it. */
function namesOnly({ replies, user, asksByName }: SignIn, other: SignIn): boolean {
  const [own, ofOther] = [user, other.user].map((one) => marksOf(replies, one));
  // Two users may have been given one e-mail address.
  return !asksByName && own.length > ofOther.length && ofOther.every((mark) => own.includes(mark));
}

function whyFixed({ hooks }: Tools, { call }: SignIn): string | undefined {
  const readsUser = [...call.read].some((name) => name !== 'role');
  return readsUser || hooks.app.userOptions ? undefined : 'signIn does not use user.';
}

function whySame({ hooks, site }: Tools, a: SignIn, b: SignIn): string | undefined {
  const both = `${a.user.username} and ${b.user.username}`;
  for (const [one, other] of [
    [a, b],
    [b, a],
  ]) {
    const names = ({ user }: SignIn) => marksOf(one.replies, user).length > 0;
    if (names(other) && !names(one))
      return `After signIn for ${one.user.username}, the application named ${other.user.username}.`;
  }
  if (a.lostTo) return `After signIn for ${a.lostTo}, isSignedIn no longer accepted the session of ${a.user.username}.`;
  const [ofA, ofB] = [a, b].map(({ user }) => hooks.userOptions({ user, site }));
  if (!isDeepStrictEqual(ofA, ofB)) return undefined;
  const differs = (name: string) => a.user[name] !== b.user[name];
  if (![...a.call.read, ...b.call.read].some(differs))
    return `signIn uses nothing of user that differs between ${both}.`;

  // A hook may sign in as an admin in order to ask for the user's session. Then some later request differs.
  const [sentForA, sentForB] = [a, b].map(({ call }) =>
    call.exchanges.filter(isOwnDoing).map(({ url, sent }) => url + sent),
  );
  const sendsPassword = sentForA.some((sent) => /(pass(word|wd)?|pwd)\\?["=]/i.test(sent));
  if (sendsPassword && isDeepStrictEqual(sentForA, sentForB))
    return `signIn sent the same name and password for ${both}.`;

  const [namesForA, namesForB] = [a, b].map(({ replies }) => fieldsIn(replies, OWN_NAME));
  return namesForA.length > 0 && isDeepStrictEqual(namesForA, namesForB)
    ? `The application gave isSignedIn the same user for ${both}.`
    : undefined;
}

function fieldsIn(replies: string[], where: RegExp): Field[] {
  const fields = replies.flatMap((reply) => fieldsOf(reply) ?? []);
  return fields.filter(({ path, value }) => where.test(path) && value !== '' && value !== 'null');
}

/** What a page reads once it is signed in comes in any order. */
const isOwnDoing = (exchange: Exchange) => exchange.by !== 'script' || isWrite(exchange);

/** Asks `isSignedIn` about one user with the session of another, which works for its own. It may spend that session. */
export async function checkTellsApart({ hooks, site, log }: Tools, user: User, ofAnother: SignIn): Promise<void> {
  if (!hooks.app.isSignedIn || hooks.app.userOptions) return;
  const answer = await hooks
    .isSignedIn({ user, site }, ofAnother.session)
    .catch(passingOver("checking another user's session"));
  ofAnother.isToldApart = answer?.works === false;
  if (!answer?.works || !hooks.app.rotatingKeys?.length) return;
  await log.warnOnce(
    'isSignedIn tells two users apart',
    `isSignedIn answered true for ${user.username} with the session of ${ofAnother.user.username}. With rotatingKeys, ` +
      'a test that signs in as somebody else leaves that session to the next test.\n' +
      `Make isSignedIn in ${ADAPTER_FILE} compare the name in the reply with user.username.`,
  );
}

/** Why the user seems not to have its role, if it does. */
export function whyRoleIgnored(app: App, creation: HookCall, { user, replies }: SignIn): string | undefined {
  const fields = fieldsIn(replies, ROLE);
  const given = app.roles.filter((role) => fields.some(({ value }) => value.toLowerCase() === role.toLowerCase()));
  if (given.includes(user.role)) return undefined;
  if (given.length > 0) return `The application says that the role of ${user.username} is ${given.join(', ')}.`;
  // An application may go by the name or address that `identity` gives.
  const isUnread = !creation.read.has('role') && user.role !== app.roles[0];
  return isUnread && !/\brole\b/.test(String(Reflect.get(app, 'identity')))
    ? 'createUser does not use user.role.'
    : undefined;
}

/** A browser keeps cookies apart by the name of the host, even if two names are one machine. */
export function whyWrongHost(baseUrl: string, { session, call }: SignIn): string | undefined {
  const { hostname, port } = new URL(baseUrl);
  const domains = itemsOf(session)
    .filter(looksLikeSignIn)
    .flatMap(({ data }) => ('domain' in data ? String(data.domain) : []));
  const alias = domains.find((domain) => LOOPBACK.includes(domain));
  if (!alias || !LOOPBACK.includes(hostname) || domains.includes(hostname)) return undefined;
  // An API or a provider of sign-ins can have a cookie of its own.
  const urls = call.exchanges.map(({ url }) => new URL(url));
  if (urls.some((url) => url.hostname === alias && url.port !== port)) return undefined;
  return (
    `The cookie from signIn is for ${alias}, and baseURL says ${hostname}, so tests do not send it.\n` +
    `Use ${alias} in BASE_URL or baseURL, or use relative paths in signIn.`
  );
}
