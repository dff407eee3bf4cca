// The mail that the bank sends, and what its links and codes do. Nothing leaves the process: tests read the outbox.
import { randomBytes, randomInt, randomUUID } from 'node:crypto';
import { html } from 'hono/html';
import { accounts, endSessions, newPassword, refuse, type Account } from './bank';

type Message = { id: string; to: string; from: string; subject: string; date: string; text: string; html?: string };

const outbox: Message[] = [];
const confirmations = new Map<string, { account: Account; email: string }>();
const resetCodes = new WeakMap<Account, string>();

const isSame = (one: string, other: string) => one.toLowerCase() === other.toLowerCase();

export const sentTo = (address: string) => outbox.filter(({ to }) => isSame(to, address));

function send({ profile }: Account, content: Pick<Message, 'subject' | 'text' | 'html'>) {
  const from = 'Demo bank <no-reply@bank.example.test>';
  outbox.push({ id: randomUUID(), to: profile.email, from, date: new Date().toISOString(), ...content });
}

export function sendConfirmation(account: Account, origin: string) {
  const token = randomBytes(24).toString('base64url');
  confirmations.set(token, { account, email: account.profile.email });
  const link = `${origin}/confirm?token=${token}`;
  const body = html`<p>Welcome, ${account.username}. <a href="${link}">Confirm your address</a>.</p>`;
  send(account, {
    subject: 'Confirm your address',
    text: `Welcome, ${account.username}. Confirm your address at ${link}.`,
    html: body instanceof Promise ? undefined : String(body),
  });
}

export function confirmAddress(token: string) {
  const { account, email } = confirmations.get(token) ?? refuse(404, 'This link is wrong, or has been used.');
  confirmations.delete(token);
  account.confirmedEmail = email;
}

/** Several accounts may have one address, so each message names its account. */
export function sendResetCodes(email: string) {
  for (const account of accounts.values()) {
    if (!isSame(account.profile.email, email)) continue;
    const code = String(randomInt(1_000_000)).padStart(6, '0');
    resetCodes.set(account, code);
    send(account, { subject: 'Reset your password', text: `Hello, ${account.username}. Your code is ${code}.` });
  }
}

export async function resetPassword(username: string, code: string, next: string) {
  const password = await newPassword(next);
  // Checked after the wait for the hash, or two requests could both use the code.
  const account = accounts.get(username);
  if (!account || resetCodes.get(account) !== code) refuse(403, 'That code is wrong, or has been used.');
  resetCodes.delete(account);
  account.password = password;
  endSessions(account);
}
