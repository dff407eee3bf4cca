import type { APIRequestContext, BrowserContext, Page } from '@playwright/test';
import type { Mailbox, MailMessage } from './mail-types';

/** Credentials, whether or not an account has them yet. */
export type Identity = { username: string; password: string; email: string };

/** Further columns of the pool, and whatever `createUser` returned. */
export type Fields = Record<string, string | number | boolean | undefined>;

export type User<Role extends string = string> = Identity & { role: Role } & Fields;

export type HookArgs<Role extends string = string> = {
  user: User<Role>;
  /** On the test's `baseURL`. Signed in as `user` in `isSignedIn` and `resetUser`, and a visitor in the other hooks. */
  request: APIRequestContext;
  /** Opens a page that shares its cookies with `request`. A browser starts only when this is called. */
  newPage: () => Promise<Page>;
  /** The mail that has come since this hook began. */
  mailbox: Mailbox;
};

/** All that the engine knows about the application. A hook reports failure by throwing. */
export type App<Role extends string = string> = {
  /** The first is the default. */
  roles: readonly [Role, ...Role[]];
  /** The session is what `request` and the pages hold when this returns, plus any `headers`. */
  signIn(args: HookArgs<Role>): Promise<void | { headers: Record<string, string> }>;
  /** Does the saved session still work, and is it still this user's? */
  isSignedIn?(args: HookArgs<Role>): Promise<boolean>;
  /** May return fields to merge into `user`, such as an id. */
  createUser?(args: HookArgs<Role>): Promise<void | Fields>;
  /** May be called twice, or for a user that was never created. */
  deleteUser?(args: HookArgs<Role>): Promise<void>;
  /** Brings the account to a known state before each test, and leaves its session working. */
  resetUser?(args: HookArgs<Role>): Promise<void>;
  /** Changes a generated user before it is recorded: created users, `freshUser` and `newIdentity()` alike. */
  identity?(args: { user: User<Role> }): Fields | Promise<Fields>;
  /** Runs for every browser context of a hook, a test, a workflow or `others`, before its first page. */
  prepareContext?(args: { context: BrowserContext; user?: User<Role> }): unknown;
  /** The mail for one address, from any source. With `MAIL_URL` set it is not called. */
  readMail?(args: { to: string; request: APIRequestContext }): Promise<readonly MailMessage[]>;
  /** Cookies and storage keys whose value the application replaces as it runs. Only these outlive a test. */
  rotatingKeys?: readonly (string | RegExp)[];
  /** The least time between two calls of `signIn`, `createUser` or `deleteUser`, over all workers and runs. */
  signInGapMs?: number;
};

const OPTIONAL_HOOKS = [
  'isSignedIn',
  'createUser',
  'deleteUser',
  'resetUser',
  'identity',
  'prepareContext',
  'readMail',
] as const;
const MEMBERS: string[] = ['roles', 'signIn', ...OPTIONAL_HOOKS, 'rotatingKeys', 'signInGapMs'];

/** Types the hooks from `roles`. Playwright runs TypeScript unchecked, so the shape is checked here too. */
export function defineApp<const Role extends string>(app: App<Role>): App<Role> {
  const problems = Object.keys(app)
    .filter((name) => !MEMBERS.includes(name))
    .map((name) => `"${name}" is not part of an adapter. Use one of: ${MEMBERS.join(', ')}.`);
  if (!Array.isArray(app.roles) || app.roles.length === 0) problems.push(`roles needs a name or more, like ['user'].`);
  if (typeof app.signIn !== 'function') problems.push('signIn is missing. It is the one hook that every app needs.');
  for (const hook of OPTIONAL_HOOKS) {
    if (app[hook] !== undefined && typeof app[hook] !== 'function') problems.push(`${hook} must be a function.`);
  }
  const keys: unknown = app.rotatingKeys ?? [];
  if (!Array.isArray(keys) || !keys.every((key) => typeof key === 'string' || key instanceof RegExp)) {
    problems.push(`rotatingKeys must be a list of names or regular expressions, like ['refresh_token'].`);
  }
  const gap = app.signInGapMs ?? 0;
  if (!Number.isFinite(gap) || gap < 0) problems.push('signInGapMs must be a number of milliseconds, 0 or more.');
  if (problems.length > 0) throw new Error(`Mend the adapter in fixtures/app.ts:\n  ${problems.join('\n  ')}`);
  return app;
}
