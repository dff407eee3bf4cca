import { unescape } from 'node:querystring';
import { passOver } from '../errors/debug-log';
import { messageOf, PlainError, publicUrl } from '../errors/messages';

const READ_LIMIT_MS = 10_000;

/** The JSON API at `MAIL_URL`. It uses Node's `fetch`, since Playwright would record the credentials in traces. */
export class ServerApi {
  readonly address: string;
  private readonly headers: Record<string, string> = {};

  constructor(mailUrl: string) {
    const { username, password } = new URL(mailUrl);
    this.address = publicUrl(mailUrl);
    const credentials = Buffer.from(unescape(`${username}:${password}`)).toString('base64');
    if (username || password) this.headers.authorization = `Basic ${credentials}`;
  }

  async get<Reply>(path: string): Promise<Reply> {
    const reply = await this.find(path);
    if (reply !== undefined) return reply as Reply;
    throw new PlainError(
      `The mail server at ${this.address} has nothing at ${path}. Check that nothing deletes its mail during a run.`,
    );
  }

  /** Undefined if the server has no JSON there. */
  async find(path: string): Promise<unknown> {
    const { status, text } = await this.send(path);
    if (status === 401 || status === 403) {
      throw new PlainError(
        `The mail server at ${this.address} answered ${status}. Put its username and password in MAIL_URL, ` +
          'percent-encoded, like http://name:password@127.0.0.1:8025.',
      );
    }
    if (status >= 500 || status === 429) {
      throw new PlainError(`The mail server at ${this.address} answered ${status}. Check its log, and MAIL_URL.`);
    }
    try {
      return status === 200 ? JSON.parse(text) : undefined;
    } catch (error) {
      return passOver("parsing the mail server's reply", error);
    }
  }

  private async send(path: string) {
    const signal = AbortSignal.timeout(READ_LIMIT_MS);
    try {
      const response = await fetch(this.address + path, { headers: this.headers, signal });
      return { status: response.status, text: await response.text() };
    } catch (error) {
      const cause = error instanceof Error ? (error.cause ?? error) : error;
      const reason = signal.aborted ? `no answer in ${READ_LIMIT_MS / 1000} s` : messageOf(cause) || 'no connection';
      throw new PlainError(
        `Cannot reach the mail server at ${this.address}: ${reason}\n` +
          "Start it, or set MAIL_URL to the address of Mailpit's or MailDev's web page (not its SMTP port).",
      );
    }
  }
}
