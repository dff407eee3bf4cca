import type { ServerApi } from './server-api';
import { isAmong, type Lister, type MailSource } from './source';

type Address = { address: string };
type Message = {
  id: string;
  subject?: string;
  from?: Address[];
  text?: string;
  html?: string;
  /** Whom it was delivered to, which covers To, Cc and Bcc. */
  envelope?: { to?: Address[] };
};

/** How many known messages are asked for again, since a full MailDev drops its oldest and the rest move up. */
const OVERLAP = 10;

/**
 * MailDev 2 and 3, which list whole messages in the order of arrival. Their `time` is the sender's Date header, so only
 * ids tell old mail from new. Their filter by address minds case, so this keeps a copy of the list and filters that.
 */
export class MailDev implements MailSource {
  private readonly known = new Map<string, Message>();
  private lengthOfList = 0;

  constructor(
    private readonly api: ServerApi,
    private readonly path: string,
  ) {}

  readonly all: Lister = async (to) => {
    await this.refresh();
    const recipients = ({ envelope }: Message) => envelope?.to?.map(({ address }) => address) ?? [];
    return [...this.known.values()]
      .filter((message) => isAmong(to, recipients(message)))
      .map(({ id, from, subject = '', text, html }) => {
        const body = () => Promise.resolve({ text: text || '', html: html || '' });
        return { id, from: from?.[0]?.address ?? '', subject, body };
      });
  };

  async fromNow(): Promise<Lister> {
    await this.refresh();
    const old = new Set(this.known.keys());
    return async (to) => (await this.all(to)).filter(({ id }) => !old.has(id));
  }

  /** Reads the end of the list. If that does not start with a known message, there may be a gap, so it reads all. */
  private async refresh(skip = Math.max(0, this.lengthOfList - OVERLAP)): Promise<void> {
    const messages = await this.api.get<Message[]>(`${this.path}?skip=${skip}`);
    if (skip > 0 && !this.known.has(messages.at(0)?.id ?? '')) return this.refresh(0);
    for (const message of messages) this.known.set(message.id, message);
    this.lengthOfList = skip + messages.length;
  }
}
