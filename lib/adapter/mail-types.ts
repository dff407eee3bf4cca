/** One message, as the adapter's `readMail` returns it. It needs `text`, `html` or both. */
export type MailMessage = {
  /** The same at every call, and different for each message. */
  id: string | number;
  /** The recipients, with or without display names. Left out, the message is taken to be for the address asked for. */
  to?: string | readonly string[];
  cc?: string | readonly string[];
  bcc?: string | readonly string[];
  from?: string;
  subject?: string;
  /** When it arrived, by the clock of the source. */
  date: Date | string | number;
  text?: string;
  html?: string;
};

export type MailQuery = {
  /** The default is `user.email`. */
  to?: string;
  /** A part of the subject, in any case, or a pattern. */
  subject?: string | RegExp;
  /** In milliseconds. The default is 15 s, or half of the test's timeout if that is less. */
  timeout?: number;
};

export type Mail = {
  subject: string;
  /** The sender's address, without a display name. */
  from: string;
  /** The plain text, or else the text of the HTML. */
  text: string;
  /** Empty if the message has no HTML. */
  html: string;
  /** The one link whose address matches, or else whose label does. With no argument, the only link. */
  link(match?: string | RegExp): string;
  /** The one-time code. With a pattern, its first group or else its whole match. */
  code(pattern?: RegExp): string;
};

export type Mailbox = {
  /** The oldest message that fits, came after the test, workflow or hook began, and has not been given before. */
  waitFor(query?: MailQuery): Promise<Mail>;
};
