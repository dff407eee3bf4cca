// What a finding means in the application's terms, and the edit that ends it.
import { count } from '../../errors/wording';
import type { Doubt, Finding } from './finding';
import { SERVERS } from './first-answer';
import type { Lock } from './fix/locks';
import { statusOf } from './probe/protocol';
import type { Problem } from './problems';
import { EXCLUSIVE } from './suite';

const MOST_FIELDS = 3;
const DOUBTS: Record<Doubt, string> = {
  'not repeated': 'No experiment repeated this. Look for load, for a rare race, or for several tests at once.',
  'data left behind':
    'They later failed alone too, probably on data that earlier runs left. Restore all of it with --reset.',
  held: 'Being held was enough, so they may only be short of time. Check that they wait for what they expect.',
  'rate limit': 'Raise or turn off the rate limit for tests, and scan again.',
  'set-up': 'These are set-up or teardown. Make them pass every time that the suite runs, and scan again.',
  resets: `Start with ${SERVERS}. Then scan again.`,
  'not searched': 'The scan ended before it had searched for their causes.',
};

export function sharedThing({ kind, others, shared: { write, change } }: Finding): string | undefined {
  if (others.length === 0) return undefined;
  if (!change) {
    const effect = write && kind === 'clash' ? `It fails after ${write.name}, though no` : 'No';
    return `${effect} reply was seen to change. They may share a database, a file or a variable.`;
  }
  const hasNewStatus = change.fields.includes('HTTP status');
  const fields = hasNewStatus ? [] : change.fields.filter(Boolean).slice(0, MOST_FIELDS);
  const status = `${kind === 'needs' ? 'without it, ' : ''}status ${statusOf(change.exchange)}`;
  const detail = hasNewStatus ? status : fields.join(', ');
  const read = `what ${change.exchange.name} returned${detail ? ` (${detail})` : ''}`;
  return write ? `${write.name} changed ${read}` : `Running it changed ${read}`;
}

export function remedy({ kind, account, others, findings: [{ doubt }] }: Problem, lock: Lock | undefined): string {
  const [first, its] = others.length === 1 ? ['the first test', 'it'] : ['the first tests', 'they'];
  if (doubt) return DOUBTS[doubt];
  if (account === 'cause') {
    return 'Give each worker a user of its own, as playwright-lanes does. Locks would keep these tests on one worker.';
  }
  if (lock) {
    const edit =
      lock.name === EXCLUSIVE
        ? `Give ${first} { lock: '${EXCLUSIVE}' }, so that nothing runs while ${its} ${others.length === 1 ? 'does' : 'do'}.`
        : `Give each of these ${count(lock.tests.length, 'test')} { lock: '${lock.name}' }.`;
    const alternative = ' They use one account. If this data belongs to it, a user for each worker fixes it too.';
    return account === 'perhaps' ? edit + alternative : edit;
  }
  if (kind === 'needs') {
    return 'Make each test create the data that it needs, or put these tests in one test.describe.serial block.';
  }
  if (kind === 'broken-by') {
    return `Make ${first} undo the change, in an afterEach hook. Then scan again, since a lock may be needed too.`;
  }
  if (kind === 'flaky') return 'Run it with --repeat-each=20 and read its error. No lock or order will help.';
  return 'Run it and read its error.';
}
