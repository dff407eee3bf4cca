// Which of a test's options a hook may do without, when it keeps failing. Any other header or cookie may choose a tenant,
// so it is never left out.
import { isDeepStrictEqual } from 'node:util';
import type { BrowserContextOptions } from '@playwright/test';
import { USER_OPTIONS } from '../adapter/app';
import { isSecretName } from '../errors/secret-values';
import { looksLikeSignIn } from './secrets';
import { itemsOf, type Session, SIGNED_OUT, withItems } from './session';

/** `base` is the `storageState`, which sessions are laid over. */
export type Access = { options: BrowserContextOptions; base: Session };

/** Leaves out what changes the pages that a hook sees: the language, the device, and a sign-in in `storageState`. */
export const PRESENTATION = 1;
/** Also leaves out the test's credentials. */
export const CREDENTIALS = 2;

const PRESENTATION_HEADER = /^(accept(-language)?|user-agent|x-(lang|language|locale))$/i;
const LANGUAGE_KEY = /lang|locale|i18n|culture/i;
/** These name one test or request in the server's logs. */
const TRACING_HEADER = /^(trace(parent|state)|baggage|sentry-trace|(x-)?(request|correlation|trace)-id|x-test-.*)$/i;

export function isCredentialHeader(name: string, value: string): boolean {
  return (
    isSecretName(name) || /(^|-)(auth|session|signature|bypass)(-|$)/i.test(name) || /^(Bearer|Basic) /i.test(value)
  );
}

/** The test's access, with the project's values in place of those that `level` leaves out. */
export function leaveOut(level: number, own: Access, project: BrowserContextOptions): Access {
  if (level === 0) return own;
  const isLeftOut = ([name, value]: [string, string]) =>
    PRESENTATION_HEADER.test(name) || (level >= CREDENTIALS && isCredentialHeader(name, value));
  const headers = [
    ...Object.entries(own.options.extraHTTPHeaders ?? {}).filter((header) => !isLeftOut(header)),
    ...Object.entries(project.extraHTTPHeaders ?? {}).filter(isLeftOut),
  ];
  const { httpCredentials, clientCertificates } = level >= CREDENTIALS ? project : own.options;
  const { proxy } = level >= CREDENTIALS && own.options.proxy?.username ? project : own.options;
  const extraHTTPHeaders = headers.length > 0 ? Object.fromEntries(headers) : undefined;
  const items = itemsOf(own.base).filter((item) => !looksLikeSignIn(item) && !LANGUAGE_KEY.test(item.name));
  return {
    options: { ...project, httpCredentials, clientCertificates, proxy, extraHTTPHeaders },
    base: items.length > 0 ? withItems(own.base, items) : SIGNED_OUT,
  };
}

/** True if nothing differs that could take the two to different tenants. */
export function reachSameTenant(one: Access, other: Access): boolean {
  const choosers = (access: Access) => {
    const { options, base } = leaveOut(PRESENTATION, access, {});
    const headers = Object.entries(options.extraHTTPHeaders ?? {}).filter(([name]) => !TRACING_HEADER.test(name));
    const kept = { ...options, extraHTTPHeaders: Object.fromEntries(headers) };
    return [USER_OPTIONS.map((name) => kept[name]), itemsOf(base)];
  };
  return isDeepStrictEqual(choosers(one), choosers(other));
}
