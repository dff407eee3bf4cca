/** One message, as the adapter's `readMail` returns it. It needs `text`, `html` or both. */
export type MailMessage = {
  /** Must be unique, and must stay the same each time `readMail` returns this message. */
  id: string | number;
  /** The recipients, with or without display names. If omitted, the message counts as sent to the requested address. */
  to?: string | readonly string[];
  cc?: string | readonly string[];
  bcc?: string | readonly string[];
  from?: string;
  subject?: string;
  /** When the message arrived, according to the clock of the mail source. */
  date: Date | string | number;
  text?: string;
  html?: string;
};

export type MailQuery = {
  /** The recipient's address. The default is `user.email`. */
  to?: string;
  /** A case-insensitive part of the subject, or a regular expression. */
  subject?: string | RegExp;
  /** In milliseconds. The default is 15 s, or half of the test's timeout if that is less. */
  timeout?: number;
};

export type Mail = {
  subject: string;
  /** The sender's address, without a display name. */
  from: string;
  /** The plain-text body. If there is none, the text of the HTML body. */
  text: string;
  /** Empty if the message has no HTML. */
  html: string;
  /** Returns the link whose URL or else label matches, from the HTML if it has one. Throws unless there is exactly one. */
  link(match?: string | RegExp): string;
  /** Returns the one-time code, and throws if in doubt. With a pattern, returns its first group or its whole match. */
  code(pattern?: RegExp): string;
};

export type Mailbox = {
  /** Waits for the oldest matching message that arrived during this test, workflow or hook. Returns each message once. */
  waitFor(query?: MailQuery): Promise<Mail>;
};
