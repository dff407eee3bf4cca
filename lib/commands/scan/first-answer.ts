// Which remedy fits, as far as one run on one worker and one on several can tell.
import { count } from '../../errors/wording';
import { isPersonal, isSignIn } from './evidence/recording';
import type { Investigation } from './investigation';
import { rateLimit } from './lab';
import { splitWords } from './probe/fields';
import type { Exchange } from './probe/protocol';
import { type SuiteTest, unique } from './suite';
import { listed } from './wording';

const RESETS = /\b(reset|restore|truncate|wipe|reseed|flush|purge|(clear|delete|drop) (all|db|data\w*))\b/;
/** Each test that fails has at least one other to take turns with. */
const TOO_MANY = 1 / 3;

export const SERVERS = 'a server for each worker (see --server-per-worker in servers.md of the manual)';

/** A request that restores the data, if most tests send it, or half of the files. */
export function resetIn({ lab: { suite, options }, recording }: Investigation): string | undefined {
  const isReset = (one: Exchange) => !isPersonal(one) && RESETS.test(splitWords(one.name).slice(1).join(' '));
  const resetOf = ({ id }: SuiteTest) => recording.exchangesOf(id).find(isReset)?.name;
  const senders = suite.tests.filter(resetOf);
  const [inFiles, files] = [senders, suite.tests].map((tests) => unique(tests.map(({ file }) => file)).length);
  const isHabit = 2 * senders.length > suite.tests.length || (inFiles > 1 && 2 * inFiles >= files);
  return isHabit && !options.isPerWorker ? resetOf(senders[0]) : undefined;
}

/** `failedIds` have failed on several workers. Without `isOver`, that run goes on. */
export function firstAnswer(investigation: Investigation, failedIds: string[], isOver: boolean): string {
  const { suite, options } = investigation.lab;
  const failedFirst = suite.tests.filter(({ id }) => investigation.recording.of(id)?.status === 'failed');
  const failed = suite.tests.filter((test) => failedIds.includes(test.id) && !failedFirst.includes(test));
  const when = `on ${options.workers} workers${isOver ? '' : ' so far'}`;
  const heading = `${count(failed.length, 'test')} passed on one worker, and failed ${when}`;
  const lines = [failed.length > 0 ? listed(`${heading}:`, failed) : `Nothing new failed ${when}.`];
  if (failedFirst.length > 0) lines.push(listed('These failed on one worker already:', failedFirst));
  return `\nFirst answer. ${lines.join('\n')}\nRemedy: ${remedyFor(failed, investigation, isOver)}\n`;
}

function remedyFor(failed: SuiteTest[], investigation: Investigation, isOver: boolean): string {
  const { lab, recording } = investigation;
  const { tests } = lab.suite;
  const refused = lab.failures.find(({ outcome }) => outcome.refused)?.outcome.refused;
  if (refused) return `not known yet. ${rateLimit(refused)}`;
  const reset = resetIn(investigation);
  if (reset) return `${SERVERS}. The tests reset the data with ${reset}, so no user or lock can keep them apart.`;
  if (failed.length === 0) {
    if (!isOver) return 'not known yet.';
    const hasOverlap = tests.some((one) => tests.some((other) => lab.suite.canOverlap(one.id, other.id)));
    if (!hasOverlap)
      return 'not known, as no two tests can run side by side. See fullyParallel and workers in the config.';
    return 'nothing, as it seems to be parallel already. The scan now looks for what this run missed by luck.';
  }
  if (lab.options.isPerWorker) return 'each worker has a server already, so the scan now looks for a need for order.';

  const isOwnData = (one: Exchange) => isPersonal(one) && !isSignIn(one);
  const changers = tests.filter(({ id }) => recording.writesOf(id).some(isOwnData));
  const sharers = failed.filter(({ id }) => {
    const isChanged = changers.some((other) => other.id !== id && recording.shareAnAccount(id, other.id));
    return isChanged && recording.exchangesOf(id).some(isOwnData);
  });
  if (2 * sharers.length > failed.length) return 'a user for each worker, as these share an account that tests change.';
  const areMany = failed.length > 2 && failed.length >= TOO_MANY * tests.length;
  if (areMany) return `${SERVERS}. Locks would probably make most tests take turns.`;
  return 'probably a few locks. The scan now looks for the tests that need them, or that depend on their order.';
}
