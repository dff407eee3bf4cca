import type { Context } from 'hono';
import { getCookie } from 'hono/cookie';
import { refuse, sessions, site, type Account, type Role } from './bank';

export const SESSION_COOKIE = 'session';

/** Pages send a cookie and API clients a bearer token. Both name the same session. */
export function tokenOf(c: Context) {
  return c.req.header('authorization')?.replace(/^Bearer /i, '') ?? getCookie(c, SESSION_COOKIE);
}

export const visitorOf = (c: Context) => sessions.get(tokenOf(c) ?? '');

export function requireOpenBank(account?: Account) {
  if (site.maintenance && account?.role !== 'admin') refuse(503, 'The bank is closed for maintenance.');
}

export function requireAccount(c: Context, role?: Role): Account {
  const account = visitorOf(c) ?? refuse(401, 'Sign in first.');
  requireOpenBank(account);
  if (role && account.role !== role) refuse(403, `This is for ${role}s only.`);
  return account;
}
