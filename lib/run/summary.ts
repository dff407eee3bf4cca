// The lines that end a run.
import type { App } from '../adapter/app';
import { ADAPTER_FILE } from '../adapter/file';
import { firstOf } from '../errors/messages';
import { count, seconds } from '../errors/wording';
import type { RunEvent } from '../state/journal';

const MOST_NAMES = 5;
const WORTH_SAVING_MS = 2000;
const HOW_TO_SWEEP =
  'The next run deletes the users that are left. To delete them now, run "npx --no-install playwright-lanes accounts sweep".';
const HOW_TO_OVERLAP = `If the hooks of different users do not depend on each other, set concurrentHooks: true in ${ADAPTER_FILE}. If they do, set it to false.`;
const HOW_NOT_TO_MISS =
  "If a test changed the user's name or e-mail address, the user is still there. " +
  'Return an id from createUser and delete by that, or have the test set user.email to the new address.';

export function summarize(events: RunEvent[], run: string, app: App): string[] {
  const canDelete = app.deleteUser !== undefined;
  const all = <Kind extends RunEvent['kind']>(kind: Kind) =>
    events.filter((event): event is Extract<RunEvent, { kind: Kind }> => event.kind === kind);
  const created = all('created');
  const deleted = new Set(all('deleted').map(({ id }) => id));
  const left = created.filter(({ id }) => !deleted.has(id)).length;
  // That the hook did not throw is all that is known of a user that it was given.
  const outcomes = [
    left < created.length && `deleteUser ran for ${created.length - left}`,
    left > 0 && `${left} left`,
  ].filter(Boolean);
  const missed = all('deleted').flatMap(({ id, missed }) =>
    missed && created.some((one) => one.id === id) ? missed : [],
  );
  const swept = all('deleted').filter((event) => event.run !== run).length;
  const pooled = new Set(all('account').flatMap(({ isPooled, username }) => (isPooled ? username : [])));
  const signIns = all('sign-in');
  const failed = signIns.filter((signIn) => signIn.failed).length;
  const failures = failed > 0 ? `${failed} failed, ` : '';
  const reused = all('reused session').length;
  const setAside = [...new Set(all('set aside').map(({ username }) => username))].sort();
  const waits = new Map<string, number>();
  for (const { what, start, end } of all('wait')) waits.set(what, (waits.get(what) ?? 0) + end - start);
  const unused = all('unused').length;
  const avoidableMs = all('avoidable wait').reduce((sum, { ms }) => sum + ms, 0);
  // Paced hooks run one at a time anyway.
  const suggestsConcurrency = avoidableMs >= WORTH_SAVING_MS && app.concurrentHooks === undefined && !app.signInGapMs;

  const totals = [
    created.length > 0 && `${count(created.length, 'user')} created${outcomes.map((one) => `, ${one}`).join('')}.`,
    unused > 0 && `${count(unused, 'user')} made ahead and not needed.`,
    swept > 0 && `deleteUser ran for ${count(swept, 'user')} of earlier runs.`,
    pooled.size > 0 && `${count(pooled.size, 'pool account')} used.`,
    signIns.length + reused > 0 &&
      `${count(signIns.length - failed, 'sign-in')}, ${failures}${count(reused, 'reused session')}.`,
    left > 0 && !canDelete && 'The adapter has no deleteUser.',
  ];
  const longestFirst = [...waits].sort(([, a], [, b]) => b - a).map(([what, ms]) => `${seconds(ms)} for ${what}`);
  return [
    totals.filter(Boolean).join(' '),
    left > 0 && canDelete ? HOW_TO_SWEEP : '',
    missed.length > 0 ? `deleteUser seems not to have found ${list(missed)}. ${HOW_NOT_TO_MISS}` : '',
    setAside.length > 0 ? `${count(setAside.length, 'account')} set aside: ${list(setAside)}.` : '',
    waits.size > 0 ? `Workers waited ${list(longestFirst)}.` : '',
    suggestsConcurrency ? `Workers spent ${seconds(avoidableMs)} on hooks that could overlap. ${HOW_TO_OVERLAP}` : '',
  ].filter(Boolean);
}

const list = (items: string[]) => firstOf(items, MOST_NAMES).join(', ');
