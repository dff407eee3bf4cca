import { passingOver } from '../errors/debug-log';
import type { ServerApi } from './server-api';
import { isAmong, type Listed, type Lister, type MailSource } from './source';

type Address = { Address: string };
type Summary = { ID: string; Created: string; Subject: string; From: Address | null } & {
  [Field in 'To' | 'Cc' | 'Bcc']: Address[] | null;
};
type Page = { total: number; messages: Summary[] | null };

const FIRST_LIMIT = 10;
/** With --use-message-dates, times are whole seconds, so new mail can have the same time as old mail. */
const DATE_STEP_MS = 1000;

const timeOf = (message?: Summary) => (message ? Date.parse(message.Created) : -Infinity);

/**
 * Mailpit's API v1, which lists messages from newest to oldest. Its search reads the whole store, so this keeps a copy
 * of the top of the list, and asks only for as much as has been added.
 */
export class Mailpit implements MailSource {
  /** The copy has every message dated after `since`, and lacks `below` older ones. */
  private copy = { messages: [] as Summary[], since: Infinity, below: 0 };
  private reading: Promise<unknown> = Promise.resolve();
  private processStart?: number;

  constructor(private readonly api: ServerApi) {}

  /** It serves addresses that this process made up, so it goes back only to the process's start, by Mailpit's clock. */
  readonly all: Lister = async (to) => {
    this.processStart ??= timeOf((await this.refresh()).messages[0]) - process.uptime() * 1000 - DATE_STEP_MS;
    return this.listed(to, (await this.refresh(this.processStart)).messages);
  };

  async fromNow(): Promise<Lister> {
    const { messages, since } = await this.refresh();
    const old = new Set(messages.map(({ ID }) => ID));
    const isNew = (message: Summary) => !old.has(message.ID) && timeOf(message) > since;
    return async (to) => this.listed(to, (await this.refresh()).messages.filter(isNew));
  }

  /** One at a time, or a slow reply would replace a newer one. */
  private refresh(backTo = Infinity) {
    const refreshed = this.reading.then(async () => (this.copy = await this.read(backTo, FIRST_LIMIT)));
    this.reading = refreshed.catch(passingOver("reading Mailpit's messages"));
    return refreshed;
  }

  private async read(backTo: number, limit: number): Promise<Mailpit['copy']> {
    const page = await this.api.get<Page>(`/api/v1/messages?limit=${limit}`);
    const top = page.messages ?? [];
    const last = top.at(-1);
    const { messages: known, since, below } = this.copy;
    if (top.length < limit) return { messages: top, since: -Infinity, below: 0 };
    // The first copy must hold all that have the time of this page's last message, since more may come.
    if (since === Infinity && limit === FIRST_LIMIT) return this.read(Math.min(backTo, timeOf(last)), 4 * limit);
    if (timeOf(last) < Math.min(since, backTo)) {
      return { messages: top, since: timeOf(last), below: page.total - top.length };
    }
    const joint = known.findIndex(({ ID }) => ID === last?.ID);
    const messages = [...top, ...known.slice(joint + 1)];
    // Mailpit dates a message before it stores it, so a new one can turn up under known ones. Only the total shows that.
    const isComplete = joint >= 0 && since <= backTo && page.total - messages.length <= below;
    return isComplete ? { messages, since, below: page.total - messages.length } : this.read(backTo, 4 * limit);
  }

  private listed(to: string, messages: Summary[]): Listed[] {
    const recipients = ({ To, Cc, Bcc }: Summary) =>
      [To, Cc, Bcc].flatMap((list) => list ?? []).map((one) => one.Address);
    return messages
      .filter((message) => isAmong(to, recipients(message)))
      .reverse()
      .map(({ ID, From, Subject }) => ({
        id: ID,
        from: From?.Address ?? '',
        subject: Subject,
        body: () => this.body(ID),
      }));
  }

  private async body(id: string) {
    const path = `/api/v1/message/${encodeURIComponent(id)}`;
    const { Text, HTML } = await this.api.get<{ Text: string; HTML: string }>(path);
    return { text: Text, html: HTML };
  }
}
