import { setTimeout as delay } from 'node:timers/promises';
import type { Mail, MailQuery } from '../adapter/mail-types';
import { passingOver } from '../errors/debug-log';
import { PlainError } from '../errors/messages';
import { AdapterSource, type ReadMail } from './adapter-source';
import { findServer } from './find-server';
import { mailOf } from './mail';
import { describePattern, matches } from './patterns';
import { addressesIn, type Listed, type Lister, type MailSource } from './source';
import { listOf, maskText } from './wording';

/** An address that this worker made up, when it did so, and the ids of the messages that have been given out for it. */
export type GeneratedAddress = { at: number; given: Set<string> };

export type MailboxSetup = {
  /** `MAIL_URL`, or the adapter's hook. */
  from: string | ReadMail;
  startedAt: number;
  generated: ReadonlyMap<string, GeneratedAddress>;
  secrets: Set<string>;
  isOver: () => boolean;
};

type Inbox = { listNew: () => Promise<Listed[]>; given: Set<string> };

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 500;

/** The mail that has come since one test, workflow or hook began. */
export class OpenMailbox {
  private readonly opening: Promise<{ source: MailSource; listNew: Lister; openedAt: number }>;
  private readonly inboxes = new Map<string, Promise<Inbox>>();

  constructor(private readonly setup: MailboxSetup) {
    this.opening = this.open();
    // A failure goes to whoever waits for mail.
    this.opening.catch(passingOver('opening a mailbox'));
  }

  /** Notes the mail that is there already. A failure is kept for `waitFor`, which may never be called. */
  async noteOldMail(addresses: string[]): Promise<void> {
    const inboxes = addresses.map((to) => this.inboxOf(to, () => this.fromNow(to)));
    await Promise.allSettled([this.opening, ...inboxes]);
  }

  async waitFor({ to: recipient, subject, timeout }: MailQuery & { to: string; timeout: number }): Promise<Mail> {
    const [to, ...more] = typeof recipient === 'string' ? addressesIn(recipient) : [];
    if (!to || more.length > 0) throw new Error('mailbox.waitFor needs one email address as `to`, such as user.email.');
    if (!(Number.isFinite(timeout) && timeout > 0)) {
      throw new Error('The timeout of mailbox.waitFor must be a number of milliseconds, more than 0.');
    }
    const deadline = performance.now() + timeout;
    const { listNew, given } = await this.inboxOf(to, () => this.fromStart(to));
    for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      if (this.setup.isOver()) throw new PlainError('The test or hook that this mailbox belongs to has ended.');
      const arrived = await listNew();
      const found = arrived.find((one) => !given.has(one.id) && matches(one.subject, subject));
      if (found) {
        given.add(found.id);
        return mailOf(found, await found.body(), this.setup.secrets);
      }
      const left = deadline - performance.now();
      if (left <= 0) throw new Error(describeTimeout({ to, subject, timeout }, arrived, given));
      await delay(Math.min(pause, left));
    }
  }

  /** Reads all the mail for an address once, and throws if it cannot. */
  async tryReading(to: string): Promise<void> {
    await (await this.opening).source.all(to);
  }

  private async open() {
    const { from, startedAt } = this.setup;
    const source = typeof from === 'string' ? await findServer(from) : new AdapterSource(from, startedAt);
    // Only a server notes the old mail of every address.
    return { source, listNew: await source.fromNow(), openedAt: typeof from === 'string' ? Date.now() : Infinity };
  }

  private inboxOf(to: string, create: () => Promise<Inbox['listNew']>): Promise<Inbox> {
    const key = to.toLowerCase();
    const given = this.setup.generated.get(key)?.given ?? new Set<string>();
    const inbox = this.inboxes.get(key) ?? create().then((listNew) => ({ listNew, given }));
    this.inboxes.set(key, inbox);
    return inbox;
  }

  /** For an account that has just been taken: what its last holder got may be younger than this mailbox. */
  private async fromNow(to: string) {
    const { source, listNew } = await this.opening;
    const list = source instanceof AdapterSource ? source.all : listNew;
    const old = new Set((await list(to)).map(({ id }) => id));
    return async () => (await list(to)).filter(({ id }) => !old.has(id));
  }

  /** An address that was made up after the start has no old mail, whatever the dates say. */
  private async fromStart(to: string) {
    const { source, listNew, openedAt } = await this.opening;
    const generatedAt = this.setup.generated.get(to.toLowerCase())?.at ?? -Infinity;
    const list = generatedAt >= this.setup.startedAt && generatedAt <= openedAt ? source.all : listNew;
    return () => list(to);
  }
}

function describeTimeout(query: MailQuery & { timeout: number }, arrived: Listed[], given: Set<string>): string {
  const { to, subject, timeout } = query;
  const wanted = subject === undefined ? '' : ` with the subject ${describePattern(subject)}`;
  const start = `Timed out after ${timeout / 1000} s waiting for mail to ${to}${wanted}.`;
  if (arrived.length === 0) {
    return (
      `${start} No new mail arrived for that address.\n` +
      'Check that the application sends it there, or raise `timeout`. Mail from before the test does not count, ' +
      'and a test that gets `mailbox` through another fixture must also list it in its own arguments.'
    );
  }
  const lines = arrived.map((one) => `"${maskText(one.subject)}"${given.has(one.id) ? ' (already returned)' : ''}`);
  return `${start} These arrived:${listOf(lines)}\nChange \`subject\`, or raise \`timeout\`. Each message is returned only once.`;
}
