export type Body = { text: string; html: string };

/** A message whose body may still have to be fetched. */
export type Listed = { id: string; from: string; subject: string; body(): Promise<Body> };

/** The messages for one address, oldest first. */
export type Lister = (to: string) => Promise<Listed[]>;

/** Where mail is read: a server at `MAIL_URL`, or the adapter's `readMail`. */
export interface MailSource {
  /** Old mail too, at least back to the start of this process. */
  all: Lister;
  /** Notes what is there now, and gives a lister that leaves it out. */
  fromNow(): Promise<Lister>;
}

/** The addresses in `"Doe, Ana" <Ana@shop.test>, bo@shop.test`. A display name may itself look like an address. */
export function addressesIn(header: string): string[] {
  const parts = header.replace(/"(?:[^"\\]|\\.)*"(?!@)|\([^)]*\)/g, '').split(/[,;]/);
  return parts.map((part) => (/<([^<>]*)>/.exec(part)?.[1] ?? part).trim()).filter((part) => part.includes('@'));
}

export function isAmong(address: string, recipients: string[]): boolean {
  return recipients.some((recipient) => recipient.toLowerCase() === address.toLowerCase());
}
