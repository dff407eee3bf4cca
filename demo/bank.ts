import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { HTTPException } from 'hono/http-exception';
import type { ContentfulStatusCode } from 'hono/utils/http-status';

export const ROLES = ['customer', 'admin'] as const;
export const VIEWS = ['All', 'Income', 'Spending', 'Transfers'] as const;
export const PLANS = ['basic', 'premium'] as const;
export const TRANSFER_LIMIT_CENTS = { basic: 100_000, premium: 200_000 };
export const SAMPLE_USERS = ['customer1', 'customer2', 'customer3', 'admin1'];
export const SAMPLE_PASSWORD = 'demo-password';

export type Role = (typeof ROLES)[number];
export type Plan = (typeof PLANS)[number];
export type View = (typeof VIEWS)[number];
export type Transaction = { description: string; amountCents: number; isTransfer?: boolean };
type Password = { salt: Buffer; hash: Buffer };
type Credentials = { username: string; password: string; email: string };
type Profile = { name: string; email: string };
export type Account = {
  username: string;
  role: Role;
  plan: Plan;
  password: Password;
  /** What a reset brings back. */
  firstProfile: Profile;
  profile: Profile;
  /** The address whose mailed link has been followed. */
  confirmedEmail?: string;
  view: View;
  /** Newest first. */
  transactions: Transaction[];
};

/** They add up to $2,500.00. */
const OPENING_TRANSACTIONS: Transaction[] = [
  { description: 'Coffee shop', amountCents: -450 },
  { description: 'Groceries', amountCents: -8_275 },
  { description: 'Coffee beans', amountCents: -1_800 },
  { description: 'Interest', amountCents: 525 },
  { description: 'Rent', amountCents: -90_000 },
  { description: 'Salary', amountCents: 350_000 },
];

export const accounts = new Map<string, Account>();
export const sessions = new Map<string, Account>();
export const site = { maintenance: false };

export const money = (cents: number) => (cents / 100).toLocaleString('en-US', { style: 'currency', currency: 'USD' });
export const balanceOf = (account: Account) => account.transactions.reduce((sum, row) => sum + row.amountCents, 0);

export function refuse(status: ContentfulStatusCode, message: string): never {
  throw new HTTPException(status, { message });
}

/** The cost is far too low for real passwords: here a sign-in should take milliseconds. */
function hash(password: string, salt: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password, salt, 32, { N: 1024 }, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

export async function newPassword(password: string): Promise<Password> {
  if (password.length < 8) refuse(422, 'A password needs at least 8 characters.');
  const salt = randomBytes(16);
  return { salt, hash: await hash(password, salt) };
}

async function hasPassword({ password: stored }: Account, password: string) {
  return timingSafeEqual(await hash(password, stored.salt), stored.hash);
}

export function validProfile({ name, email }: Profile): Profile {
  if (!name.trim() || name.length > 80) refuse(422, 'A name needs 1 to 80 characters.');
  if (email.length > 254 || !/^[^@\s]+@[^@\s]+$/.test(email)) refuse(422, 'That is not an email address.');
  return { name: name.trim(), email };
}

export async function openAccount(details: Credentials, role: Role, plan: Plan = 'basic') {
  const { username, email } = details;
  if (!/^[a-z][\w.-]{0,39}$/i.test(username)) refuse(422, 'A username is a letter, then up to 39 letters or digits.');
  const profile = validProfile({ name: username, email });
  const password = await newPassword(details.password);
  // Checked after the wait for the hash, or two requests could both find the name free.
  if (accounts.has(username)) refuse(409, 'That username is taken.');
  const account: Account = { username, role, plan, password, firstProfile: profile, ...openingState(profile) };
  accounts.set(username, account);
  return account;
}

function openingState(profile: Profile) {
  return { profile, view: VIEWS[0], transactions: [...OPENING_TRANSACTIONS] };
}

/** Keeps the password and the sessions. The other side of a transfer has a row of its own, which stays. */
export function resetAccount(account: Account) {
  Object.assign(account, openingState(account.firstProfile));
}

export function closeAccount(account: Account) {
  accounts.delete(account.username);
  endSessions(account);
}

export function endSessions(account: Account, except?: string) {
  for (const [token, owner] of sessions) {
    if (owner === account && token !== except) sessions.delete(token);
  }
}

export async function authenticate(username: string, password: string) {
  const account = accounts.get(username);
  const matches = account && (await hasPassword(account, password));
  // The account may have been closed during the wait for the hash.
  return matches && accounts.get(username) === account ? account : refuse(401, 'Wrong username or password.');
}

export function startSession(account: Account) {
  const token = randomBytes(24).toString('base64url');
  sessions.set(token, account);
  return token;
}

export async function changePassword(account: Account, current: string, next: string, keptSession?: string) {
  if (!(await hasPassword(account, current))) refuse(403, 'The current password is wrong.');
  account.password = await newPassword(next);
  endSessions(account, keptSession);
}

export function transfer(sender: Account, to: string, amountCents: number) {
  const recipient = accounts.get(to);
  if (!Number.isInteger(amountCents)) refuse(422, 'The amount must be a whole number of cents.');
  if (amountCents < 1) refuse(422, `The least you can send is ${money(1)}.`);
  const limit = TRANSFER_LIMIT_CENTS[sender.plan];
  if (amountCents > limit) refuse(422, `The most you can send is ${money(limit)}.`);
  if (amountCents > balanceOf(sender)) refuse(422, 'Your balance is too low.');
  if (recipient?.role !== 'customer') refuse(422, 'No customer has that username.');
  if (recipient === sender) refuse(422, 'You cannot send money to yourself.');
  sender.transactions.unshift({ description: `Transfer to ${to}`, amountCents: -amountCents, isTransfer: true });
  recipient.transactions.unshift({ description: `Transfer from ${sender.username}`, amountCents, isTransfer: true });
}

export async function openSampleAccounts() {
  for (const username of SAMPLE_USERS) {
    const role = username.startsWith('admin') ? 'admin' : 'customer';
    await openAccount({ username, password: SAMPLE_PASSWORD, email: `${username}@example.test` }, role);
  }
}
