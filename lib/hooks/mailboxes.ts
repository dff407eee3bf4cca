// Gives tests and hooks a mailbox. The code that reads mail is loaded only when one is used.
import { request } from '@playwright/test';
import type { App, User } from '../adapter/app';
import type { Mailbox } from '../adapter/mail-types';
import { aroundRequests } from '../clients/around-requests';
import { redact } from '../clients/secrets';
import type { Site } from '../clients/site';
import { PlainError } from '../errors/messages';
import { within } from '../errors/time-limit';
import type { ReadMail } from '../mail/adapter-source';
import type { GeneratedAddress, OpenMailbox } from '../mail/mailbox';
import { mayUse } from './hook-arguments';
import { withoutCallLog } from '../playwright/error-wording';
import { Untraced } from './hook-steps';

/** The test, workflow or hook that a mailbox belongs to. */
export type MailboxOwner = {
  startedAt: number;
  site(): Site;
  user(): Promise<User> | User;
  /** The owner's own time limit, or 0. */
  timeout(): number;
  isOver: () => boolean;
};

const DEFAULT_TIMEOUT_MS = 15_000;
const READ_MAIL_LIMIT_MS = 10_000;

/** The mailboxes of one process. */
export class Mailboxes {
  private readonly generated = new Map<string, GeneratedAddress>();

  constructor(private readonly app: App) {}

  /** An address that lacks the generated name may be one that all users share. */
  noteGenerated(generatedName: string, { email }: User): void {
    const key = email.toLowerCase();
    // The hooks of a user that was made ahead may have read some messages already.
    const given = this.generated.get(key)?.given ?? new Set<string>();
    if (key.includes(generatedName)) this.generated.set(key, { at: Date.now(), given });
  }

  open(owner: MailboxOwner) {
    const secrets = new Set<string>();
    // loadSettings has checked it.
    const from = process.env.MAIL_URL?.trim() || (this.app.readMail && this.readMail(owner));
    let opening: Promise<OpenMailbox> | undefined;
    const load = async (source: string | ReadMail) => {
      const { OpenMailbox } = await import('../mail/mailbox');
      const { startedAt, isOver } = owner;
      return new OpenMailbox({ from: source, startedAt, isOver, generated: this.generated, secrets });
    };
    const open = (source: string | ReadMail) => (opening ??= load(source));
    const mailbox: Mailbox = {
      async waitFor({ to, subject, timeout } = {}) {
        if (!from) {
          throw new PlainError(
            'No mail source is configured. Set MAIL_URL to the URL of a Mailpit or MailDev server, or add readMail to the adapter.',
          );
        }
        to ??= (await owner.user()).email;
        timeout ??= Math.min(DEFAULT_TIMEOUT_MS, owner.timeout() / 2 || Infinity);
        return (await open(from)).waitFor({ to, subject, timeout });
      },
    };
    return {
      mailbox,
      /** Call it before anything can send mail. It never fails for want of a source. */
      noteOldMail: async (users: User[], freshUser?: User) => {
        // The mail that welcomes a user who was created for this test belongs to the test.
        const isNew = (user: User) =>
          user === freshUser && (this.generated.get(user.email.toLowerCase())?.at ?? 0) >= owner.startedAt;
        if (from) await (await open(from)).noteOldMail(users.filter((user) => !isNew(user)).map(({ email }) => email));
      },
      /** Answers whether there is a source. */
      tryReading: async (to: string) => {
        if (from) await (await open(from)).tryReading(to);
        return Boolean(from);
      },
      /** The user with the links and codes that were read, as fields that `redact` hides. */
      withSecrets: (user: User): User => ({
        ...user,
        ...Object.fromEntries([...secrets].map((one, n) => [`secret ${n}`, one])),
      }),
    };
  }

  /** `close` it when the hook has ended. */
  async forHook(hook: keyof App, user: User, site: Site) {
    let isOver = false;
    const opened = this.open({
      startedAt: Date.now(),
      site: () => site,
      user: () => user,
      timeout: () => 0,
      isOver: () => isOver,
    });
    if (mayUse(this.app, hook, 'mailbox')) await opened.noteOldMail([user]);
    return { ...opened, close: () => void (isOver = true) };
  }

  /** Each call has a visitor's `request` of its own, since a workflow's mailbox outlives its tests. */
  private readMail(owner: MailboxOwner): ReadMail {
    return async (to, clock) => {
      const { options, base } = owner.site().access;
      const api = await request.newContext({ ...options, storageState: base.storage });
      const timed = aroundRequests(api, () => async (send) => {
        const sentAt = Date.now();
        const response = await send();
        clock.note(response.headers().date, sentAt, Date.now());
        return response;
      });
      const untraced = new Untraced();
      try {
        await untraced.add(api);
        const reading = Promise.resolve(this.app.readMail?.({ to, request: timed }));
        return await within(READ_MAIL_LIMIT_MS, reading, `It did not finish in ${READ_MAIL_LIMIT_MS / 1000} s.`);
      } catch (error) {
        // The call log has the request's address, and with it any API key.
        const cause = redact(withoutCallLog(error), undefined, base);
        throw new PlainError(
          `readMail failed for ${to}: ${cause}\nCheck the mail source that it reads, or set MAIL_URL instead.`,
        );
      } finally {
        await untraced.beforeClose();
        await api.dispose();
      }
    };
  }
}
