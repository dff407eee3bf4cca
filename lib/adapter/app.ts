import type { APIRequestContext, Page } from '@playwright/test';

/** Credentials, whether or not an account has them yet. */
export type Identity = { username: string; password: string; email: string };

/** Further columns of the pool, and whatever `createUser` returned. */
export type Fields = Record<string, string | number | boolean | undefined>;

export type User<Role extends string = string> = Identity & { role: Role } & Fields;

export type HookArgs<Role extends string = string> = {
  user: User<Role>;
  /** On `BASE_URL`. Signed in as `user` in `isSignedIn` and `resetUser`, blank in the other hooks. */
  request: APIRequestContext;
  /** Opens a page that is signed in or blank like `request`. A browser starts only when this is called. */
  newPage: () => Promise<Page>;
};

/** All that the machinery knows about the application. A hook reports failure by throwing. */
export type App<Role extends string = string> = {
  /** The first is the default. */
  roles: readonly [Role, ...Role[]];
  /** The session is what the page holds if this opens one, otherwise what `request` holds, plus any `headers`. */
  signIn(args: HookArgs<Role>): Promise<void | { headers: Record<string, string> }>;
  /** Does the saved session still work, and is it still this user's? */
  isSignedIn?(args: HookArgs<Role>): Promise<boolean>;
  /** May return fields to merge into `user`, such as an id. */
  createUser?(args: HookArgs<Role>): Promise<void | Fields>;
  /** May be called twice, or for a user that was never created. */
  deleteUser?(args: HookArgs<Role>): Promise<void>;
  /** Brings the account back to a known state, and leaves its session working. */
  resetUser?(args: HookArgs<Role>): Promise<void>;
  /** The least time between two sign-ins, over all workers and runs. */
  signInGapMs?: number;
};

const OPTIONAL_HOOKS = ['isSignedIn', 'createUser', 'deleteUser', 'resetUser'] as const;
const MEMBERS: string[] = ['roles', 'signIn', ...OPTIONAL_HOOKS, 'signInGapMs'];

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
  const gap = app.signInGapMs ?? 0;
  if (!Number.isFinite(gap) || gap < 0) problems.push('signInGapMs must be a number of milliseconds, 0 or more.');
  if (problems.length > 0) throw new Error(`Mend the adapter in fixtures/app.ts:\n  ${problems.join('\n  ')}`);
  return app;
}
