import { PlainError } from '../errors/messages';
import { MailDev } from './maildev';
import { Mailpit } from './mailpit';
import { ServerApi } from './server-api';
import type { MailSource } from './source';

const known = new Map<string, MailSource>();

/** Finds out which server is at `MAIL_URL`, once for each process. */
export async function findServer(mailUrl: string): Promise<MailSource> {
  const server = known.get(mailUrl) ?? (await identify(new ServerApi(mailUrl)));
  known.set(mailUrl, server);
  return server;
}

async function identify(api: ServerApi): Promise<MailSource> {
  const page = await api.find('/api/v1/messages?limit=1');
  if (typeof page === 'object' && page !== null && 'messages' in page) return new Mailpit(api);
  // MailDev 3, then MailDev 2.
  for (const path of ['/api/email', '/email']) {
    if (Array.isArray(await api.find(`${path}?id=none`))) return new MailDev(api, path);
  }
  throw new PlainError(
    `The server at ${api.address} is neither Mailpit nor MailDev. Set MAIL_URL to the address of its web page.\n` +
      'For any other source of mail, unset MAIL_URL and add readMail to the adapter.',
  );
}
