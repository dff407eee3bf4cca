// Which remedy fits, as far as one run on one worker and one on several can tell.
import { count } from '../../errors/wording';
import { isPersonal, isSignIn, type Recording } from './evidence/recording';
import { type Lab, rateLimit } from './lab';
import { splitWords } from './probe/fields';
import { groupBy, type SuiteTest, unique } from './suite';
import { listed } from './wording';

const RESETS =
  /\b(reset|restore|truncate|wipe|(re)?seed|flush|purge|clean ?(up|db)?|(clear|delete|drop) (all|db|data\w*))\b/;
/** Each test that fails has at least one other to take turns with. */
const TOO_MANY = 1 / 3;

export const SERVERS =
  'a server for each worker (serverPerWorker, which "create-playwright-lanes . --server-per-worker" adds)';

/** A request that restores the data, if at least half of the files send it. */
export function resetIn({ suite }: Lab, recording: Recording): string | undefined {
  const namesOf = ({ id }: SuiteTest) =>
    recording
      .exchangesOf(id)
      .filter((one) => !isPersonal(one))
      .map(({ name }) => name);
  const files = groupBy(suite.tests, ({ file }) => file);
  return unique(suite.tests.flatMap(namesOf)).find((name) => {
    if (!RESETS.test(splitWords(name).slice(1).join(' '))) return false;
    const senders = suite.tests.filter((test) => namesOf(test).includes(name));
    const inFiles = unique(senders.map(({ file }) => file)).length;
    const isHabit = 2 * senders.length > suite.tests.length || (inFiles > 1 && 2 * inFiles >= files.length);
    return isHabit && unique(senders.map(({ group }) => group)).length > 1;
  });
}

/** `failedIds` have failed on several workers. Without `isOver`, that run goes on. */
export function firstAnswer(lab: Lab, recording: Recording, failedIds: string[], isOver: boolean): string {
  const { suite, options } = lab;
  const failed = suite.tests.filter(({ id }) => failedIds.includes(id) && recording.of(id)?.status === 'passed');
  const failedFirst = suite.tests.filter(({ id }) => recording.of(id)?.status === 'failed');
  const when = `on ${options.workers} workers${isOver ? '' : ' so far'}`;
  const lines = [
    ...(failedFirst.length > 0 ? [listed('These failed on one worker already:', failedFirst)] : []),
    failed.length > 0
      ? listed(`${count(failed.length, 'test')} passed on one worker, and failed ${when}:`, failed)
      : `Nothing new failed ${when}.`,
  ];
  return `\nFirst answer. ${lines.join('\n')}\nRemedy: ${remedyFor(failed, lab, recording)}\n`;
}

function remedyFor(failed: SuiteTest[], lab: Lab, recording: Recording): string {
  const { tests } = lab.suite;
  const refused = lab.failures.find(({ outcome }) => outcome.refused)?.outcome.refused;
  if (refused) return `none yet. ${rateLimit(refused)}`;
  const reset = !lab.options.isPerWorker && resetIn(lab, recording);
  if (reset)
    return `${SERVERS}. The tests reset the data with ${reset}, so neither users nor locks can keep them apart.`;
  if (failed.length === 0)
    return 'nothing, as it seems to be parallel already. The scan now looks for what this run missed by luck.';
  if (lab.options.isPerWorker)
    return 'each worker has its own server, so look for tests that depend on their order. The scan now does.';

  const changers = tests.filter(({ id }) =>
    recording.writesOf(id).some((write) => isPersonal(write) && write.seems === 'write' && !isSignIn(write)),
  );
  const sharesAccount = ({ id }: SuiteTest) =>
    recording.of(id)?.usernames.length === 0 &&
    recording.exchangesOf(id).some((one) => isPersonal(one) && !isSignIn(one)) &&
    changers.some((other) => other.id !== id && recording.shareAnAccount(id, other.id));
  if (2 * failed.filter(sharesAccount).length > failed.length)
    return 'a user for each worker. These tests share an account, and change its data.';
  if (failed.length > 2 && failed.length >= TOO_MANY * tests.length)
    return `${SERVERS}. Locks would probably make most tests take turns.`;
  return 'probably a few locks. The scan now looks for the tests that need them, or that depend on their order.';
}
