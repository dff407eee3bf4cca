import type { APIRequestContext, BrowserContext, BrowserContextOptions, Page } from '@playwright/test';
import { ADAPTER_FILE } from './file';
import type { Mailbox, MailMessage } from './mail-types';

/** The credentials of a user. The account may not exist yet. */
export type Identity = { username: string; password: string; email: string };

/** Extra fields of a user: the other columns of the pool file, or the fields that `identity` and `createUser` returned. */
export type Fields = Record<string, string | number | boolean | undefined>;

export type User<Role extends string = string> = Identity & { role: Role } & Fields;

export const USER_OPTIONS = ['httpCredentials', 'clientCertificates', 'extraHTTPHeaders', 'proxy'] as const;

/** Playwright's options that can tell a server who is calling. */
export type UserOptions = Pick<BrowserContextOptions, (typeof USER_OPTIONS)[number]>;

export type HookArgs<Role extends string = string> = {
  /** The user that the hook is called for. */
  user: User<Role>;
  /** Uses the test's `baseURL`. It is signed in as `user` in `isSignedIn` and `resetUser`, and signed out elsewhere. */
  request: APIRequestContext;
  /** Opens a page that shares its cookies with `request`. A browser starts only when this is called. */
  newPage: () => Promise<Page>;
  /** Reads the mail that arrived after this hook started. */
  mailbox: Mailbox;
};

/** The adapter: the hooks that the engine calls to work with your application. A hook throws to report a failure. */
export type App<Role extends string = string> = {
  /** The kinds of user that tests can ask for. The first role is the default. */
  roles: readonly [Role, ...Role[]];
  /**
   * The pool of existing accounts: a list, or a function that is called once for each address in a run. `ACCOUNTS` and
   * `ACCOUNTS_FILE` win over it.
   */
  accounts?: readonly object[] | ((args: { baseURL: string }) => readonly object[] | Promise<readonly object[]>);
  /** Signs the user in. The cookies and storage of `request` and the pages, and any returned `headers`, are the session. */
  signIn(args: HookArgs<Role>): Promise<void | { headers: Record<string, string> }>;
  /** Returns true if the saved session still works and still belongs to this user. */
  isSignedIn?(args: HookArgs<Role>): Promise<boolean>;
  /** Creates the user in the application. It can return fields to add to `user`, such as an id. */
  createUser?(args: HookArgs<Role>): void | Promise<void | Fields>;
  /** Deletes the user. It must also succeed if the user is already deleted or was never created. */
  deleteUser?(args: HookArgs<Role>): Promise<void>;
  /** Puts the account in a known state before each test. It must not sign the user out. */
  resetUser?(args: HookArgs<Role>): Promise<void>;
  /** Returns the fields to change in each generated user, including those of `freshUser` and `newIdentity()`. */
  identity?(args: { user: User<Role> }): Fields | Promise<Fields>;
  /**
   * Returns the options that identify this user, such as `httpCredentials`. Its pages and `request` get them, as do
   * `signIn`, `isSignedIn` and `resetUser`. A page sends `extraHTTPHeaders` to every origin.
   */
  userOptions?(args: { user: User<Role> }): UserOptions;
  /** Sets up each browser context before its first page opens: in hooks, tests, workflows and `others`. */
  prepareContext?(args: { context: BrowserContext; user?: User<Role> }): unknown;
  /** Returns all mail for one address, from any source. It is not called if `MAIL_URL` is set. */
  readMail?(args: { to: string; request: APIRequestContext }): Promise<readonly MailMessage[]>;
  /** Cookies and storage keys that the application replaces after use. Only their new values are saved after a test. */
  rotatingKeys?: readonly (string | RegExp)[];
  /** The minimum time between two calls of `signIn`, `createUser` or `deleteUser`, across all workers and runs. */
  signInGapMs?: number;
  /** Lets a worker run the hooks of different users at the same time, and before or after the test that needs them. */
  concurrentHooks?: boolean;
};

const OPTIONAL_HOOKS = [
  'isSignedIn',
  'createUser',
  'deleteUser',
  'resetUser',
  'identity',
  'userOptions',
  'prepareContext',
  'readMail',
] as const;
const MEMBERS: string[] = [
  'roles',
  'accounts',
  'signIn',
  ...OPTIONAL_HOOKS,
  'rotatingKeys',
  'signInGapMs',
  'concurrentHooks',
];

const poolFunctions = new Set<Extract<App['accounts'], CallableFunction>>();

/** Defines the adapter. It also checks the adapter at run time, because Playwright does not check types. */
export function defineApp<const Role extends string>(app: App<Role>): App<Role> {
  const problems = Object.keys(app)
    .filter((name) => !MEMBERS.includes(name))
    .map((name) => `"${name}" is not part of an adapter. Use one of: ${MEMBERS.join(', ')}.`);
  if (!Array.isArray(app.roles) || app.roles.length === 0)
    problems.push(`roles needs at least one name, like ['user'].`);
  if (typeof app.signIn !== 'function') problems.push('signIn is missing. Every adapter needs this hook.');
  for (const hook of OPTIONAL_HOOKS) {
    if (app[hook] !== undefined && typeof app[hook] !== 'function') problems.push(`${hook} must be a function.`);
  }
  const keys: unknown = app.rotatingKeys ?? [];
  if (!Array.isArray(keys) || !keys.every((key) => typeof key === 'string' || key instanceof RegExp)) {
    problems.push(`rotatingKeys must be a list of names or regular expressions, like ['refresh_token'].`);
  }
  const gap = app.signInGapMs ?? 0;
  if (!Number.isFinite(gap) || gap < 0) problems.push('signInGapMs must be a number of milliseconds, 0 or more.');
  if (!Array.isArray(app.accounts ?? []) && typeof app.accounts !== 'function') {
    problems.push('accounts must be a list of accounts, or a function that returns one.');
  }
  if (typeof (app.concurrentHooks ?? false) !== 'boolean') problems.push('concurrentHooks must be true or false.');
  if (problems.length > 0) throw new Error(`Fix the adapter in ${ADAPTER_FILE}:\n  ${problems.join('\n  ')}`);
  if (typeof app.accounts === 'function') poolFunctions.add(app.accounts);
  return app;
}

/** True if another adapter has an `accounts` function with the same source, as when one function has made both. */
export function hasLookAlike({ accounts }: App): boolean {
  return [...poolFunctions].some(
    (one) => one !== accounts && typeof accounts === 'function' && String(one) === String(accounts),
  );
}
