import type { User } from '../adapter/app';
import { redact } from '../clients/secrets';
import type { Session } from '../clients/session';
import type { Site } from '../clients/site';
import { messageOf } from '../errors/messages';

/** What the last reply to a hook points to: an error of the server or the connection, refused credentials, or neither. */
export type Fault = 'server' | 'credentials' | 'other';

/** A hook of the adapter failed. The message and stack hold no secret. */
export class HookError extends Error {
  /** Set if the application has refused the password, so that trying again could lock the account. */
  isRefusal = false;
  fault: Fault = 'other';
}

/** Such as `ana (admin)`, with the address if it is not the project's. */
export function describeSubject(user: User | undefined, site?: Site): string {
  const who = user ? `${user.username} (${user.role})` : 'a visitor';
  return site?.differsFromProject.address ? `${who} at ${site.address}` : who;
}

/** The cause is not attached: reporters would print it, secrets and all. */
export function hookError(hook: string, cause: unknown, user?: User, session?: Session, site?: Site): HookError {
  const hide = (text: string, tokens?: Session) => (user ? redact(text, user, tokens) : text);
  const error = new HookError(`${hook} failed for ${describeSubject(user, site)}: ${hide(messageOf(cause), session)}`);
  const frames = (cause instanceof Error && cause.stack?.match(/^ +at .*:\d+:\d+\)?$/gm)) || [];
  // A report shows the code of the first frame, which should be the adapter's and not that of our watch on `request`.
  const first = Math.max(
    0,
    frames.findIndex((frame) => !frame.includes(__dirname)),
  );
  error.stack = [`Error: ${error.message}`, ...frames.slice(first).map((frame) => hide(frame))].join('\n');
  return error;
}
