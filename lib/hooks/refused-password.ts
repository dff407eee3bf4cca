// Tells a sign-in that the application has turned down from one that went wrong. Only the second is worth repeating.
import type { Page } from '@playwright/test';
import type { User, UserOptions } from '../adapter/app';
import { holdsPassword } from '../clients/secrets';
import { passingOver } from '../errors/debug-log';
import type { HookTraffic } from './hook-traffic';

/** Unauthorized, Forbidden and Locked. */
const REFUSALS = [401, 403, 423];
const TOO_MANY_REQUESTS = 429;
const ANOTHER_CAUSE = /[cx]srf|captcha|rate.?limit|too many requests|one.?time|mfa|2fa|two.?factor|\botp/i;
const ONE_TIME_CODE = /["&](\w*otp\w*|code|\w*_code)["=]/i;
const WRONG_PASSWORD = [
  /(wrong|incorrect|invalid|bad|enter (a|the) correct).{0,30}(password|credentials|login|grant)/i,
  /(password|credentials).{0,40}(wrong|incorrect|invalid|(not|n.t) (match|correct))/i,
];
const READ_LIMIT_MS = 1000;

/** Goes by the reply to the last request that held the password. Call it before the hook's client closes. */
export async function wasPasswordRefused(
  traffic: HookTraffic,
  pages: Page[],
  user: User,
  options: UserOptions = {},
): Promise<boolean> {
  const { answers } = traffic;
  // With Basic authentication every request holds it, so one that is accepted shows that it is right.
  const isInAll = hasBasicPassword(options, user) && answers.every(({ status }) => status === 401);
  const last = answers.findLast(({ sent }) => isInAll || holdsPassword(sent(), user));
  if (!last || last.status >= 500 || last.status === TOO_MANY_REQUESTS) return false;
  const readings = last.text ? [last.text()] : pages.map((page) => page.innerText('body', { timeout: READ_LIMIT_MS }));
  const reply = (
    await Promise.all(readings.map((reading) => reading.catch(passingOver('reading the reply to a sign-in', ''))))
  ).join('\n');
  if (ANOTHER_CAUSE.test(reply)) return false;
  if (REFUSALS.includes(last.status) && !ONE_TIME_CODE.test(last.sent())) return true;
  return WRONG_PASSWORD.some((pattern) => pattern.test(reply));
}

function hasBasicPassword({ httpCredentials, extraHTTPHeaders = {} }: UserOptions, user: User): boolean {
  const inHeader = Object.values(extraHTTPHeaders).some(
    (value) => /^Basic /i.test(value) && holdsPassword(value, user),
  );
  return inHeader || [httpCredentials].flat().some((one) => one?.password === user.password);
}
