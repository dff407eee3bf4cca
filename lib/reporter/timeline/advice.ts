// What the timeline says about each thing that can hold a run up.
import { SIGN_IN_LOCK } from '../../hooks/sign-in-pacer';
import { EXCLUSIVE, nameOf, RUNNING } from '../../leases/keys';
import { count, seconds } from '../../errors/wording';
import type { HookTime, Span, Wait } from '../../state/journal';
import { type AccountUse, type Attempt, type Project, type Shard, testTimeOf } from './attempts';
import { covered, groupBy, lengthOf, total } from './spans';

/** `byLimit` is another remedy, which runs fewer tests at once. `liftsLimit` says that the remedy does the opposite. */
export type Advice = { finding: string; remedy: string; byLimit?: string; liftsLimit?: boolean };

export const EXCLUSIVE_LOCK = nameOf(EXCLUSIVE);
/** With less of the test time than this in other tests, a worker that skips a locked test finds nothing else to do. */
const OTHER_WORK_SHARE = 0.1;
/** A hook is named if it took this share of the slowest one's time. */
const NAMED_HOOK_SHARE = 0.25;

const HOOK_REMEDIES: Partial<Record<string, string>> = {
  signIn:
    'Sign in with request instead of a page, or use a pool and isSignedIn, so that sessions are kept between runs.',
  isSignedIn: 'Make isSignedIn one request to a quick endpoint, with no page.',
  resetUser:
    "Make resetUser one request, and set resetUser: 'never' for the tests that do not depend on the account's data.",
  createUser: 'Create users through an API or use a pool, and set freshUser only where a test needs it.',
  deleteUser: 'Delete users through an API, and set freshUser only where a test needs it.',
};

const partOf = (ms: number, shard: Shard) =>
  `${seconds(ms)} of ${seconds(lengthOf(shard))}${shard.name && ` in ${shard.name}`}`;

const startedLate = ([first]: Attempt[], shard: Shard) => first.start - shard.start > lengthOf(shard) / 4;

const limitOf = (project: string) => (project === 'serial' ? 'SERIAL_WORKERS' : "the project's workers");

const spentWaiting = (what: string, waits: Wait[], shard: Shard) =>
  `${partOf(covered(waits), shard)} was spent waiting for ${what} (${seconds(total(waits))} across all workers).`;

const wishOf = ({ what }: Wait) => {
  const [, role = '', attributes = ''] = /"(.*?)"(.*)/s.exec(what) ?? [];
  return { role, attributes };
};

/** A page that says to take one lock or limit away does not also say to add one: its workers are idle already. */
export function withoutContradictions<One extends Advice>(all: One[]): One[] {
  if (all.some(({ liftsLimit }) => liftsLimit)) return all;
  return all.map((one) => (one.byLimit ? { ...one, remedy: `${one.remedy} ${one.byLimit}` } : one));
}

export function scarceRole(waits: Wait[], shard: Shard): Advice {
  const { role, attributes } = wishOf(waits[0]);
  const size = waits.reduce((most, { choices }) => Math.max(most, choices), 1);
  const others = shard.attempts.filter(({ accounts }) => accounts.every((account) => account.role !== role));
  const keepBusy =
    size === 1
      ? `add { lock: ${JSON.stringify(role)} } to the tests that use it`
      : `put the tests that use them in a project with workers: ${size}, listed first`;
  const hasOtherWork = testTimeOf(others) > testTimeOf(shard.attempts) * OTHER_WORK_SHARE;
  const accounts = size === 1 ? `the one ${role} account` : `the ${size} ${role} accounts`;
  return {
    finding: spentWaiting(accounts + attributes, waits, shard),
    remedy: `Add ${role} accounts${attributes} to the pool (ACCOUNTS_FILE, ACCOUNTS or the adapter's accounts).`,
    byLimit: hasOtherWork ? `Or ${keepBusy}: Playwright then runs other tests instead of waiting.` : undefined,
  };
}

export function waitedForLock(waits: Wait[], shard: Shard): Advice {
  const [{ what, key }] = waits;
  if (key === SIGN_IN_LOCK) {
    return {
      finding: spentWaiting('a turn to sign in', waits, shard),
      remedy: 'Lower signInGapMs if the application allows it, or use a pool, whose sessions are kept between runs.',
    };
  }
  const remedy =
    key === RUNNING || key === EXCLUSIVE
      ? 'An exclusive test stops every shard and run. Give it a named lock instead, and add that lock to the tests that it affects.'
      : 'Another shard or run held it. Give those tests their own data, or start the runs at different times.';
  return { finding: spentWaiting(what, waits, shard), remedy };
}

export function lock(name: string, attempts: Attempt[], shard: Shard): Advice {
  const tests = `${partOf(total(attempts), shard)} was spent in ${count(attempts.length, 'test')}`;
  if (name === EXCLUSIVE_LOCK) {
    return {
      finding: `${tests} with the lock "${name}", while no other test could run.`,
      remedy: 'Replace it with a named lock, and add that lock only to the tests that conflict.',
      liftsLimit: true,
    };
  }
  const role = roleBehind(name, attempts, shard);
  if (role) {
    return {
      finding: `${tests} with the lock "${name}", which take turns on the one ${role} account.`,
      remedy: `Add ${role} accounts to the pool. Until then keep the lock, or these tests hold workers while they wait.`,
    };
  }
  return {
    liftsLimit: true,
    finding: `${tests} with the lock "${name}", which ran one at a time.`,
    remedy:
      'Use a separate lock for each shared resource, or give the tests their own data or accounts and remove the lock. ' +
      'Tests in the same file also need parallel mode. Put the tests that still need the lock first in the run.',
  };
}

/** The role whose only account the lock stands for, as `scarceRole` advises. Without the lock its tests would still wait. */
function roleBehind(lock: string, attempts: Attempt[], shard: Shard): string | undefined {
  const accounts = shard.attempts.flatMap((attempt) => attempt.accounts);
  const awaited = shard.attempts.flatMap(({ waits }) => waits.filter(({ choices }) => choices === 1).map(wishOf));
  return [...new Set([lock, ...awaited.map(({ role }) => role)])].find((role) => {
    const isOfRole = (use: AccountUse) => use.role === role && use.isPooled;
    const hasOne = new Set(accounts.filter(isOfRole).map(({ username }) => username)).size === 1;
    return hasOne && attempts.every((attempt) => attempt.accounts.some(isOfRole));
  });
}

export function project({ name, workers }: Project, attempts: Attempt[], shard: Shard): Advice {
  return {
    finding: `${partOf(total(attempts) / workers, shard)} was spent in the project "${name}", which is limited to ${count(workers, 'worker')}.`,
    liftsLimit: true,
    remedy:
      `Raise ${limitOf(name)} if its files can run in parallel, or move tests out of it.` +
      (startedLate(attempts, shard)
        ? ' It also started late: list it first in the config, so that it runs in parallel with the other projects.'
        : ''),
  };
}

export function longBlock(attempts: Attempt[], shard: Shard): Advice {
  const [{ block, project }] = attempts;
  const [name, remedy] = {
    serial: ['one serial block', 'Split it into shorter blocks that each set up their own data.'],
    file: ['the tests of one file', "Split the file, or add test.describe.configure({ mode: 'parallel' }) to it."],
    test: ['one test', 'Split it into shorter tests.'],
  }[block.kind];
  return {
    finding: `${partOf(total(attempts), shard)} was spent in ${name}, on one worker: ${block.title}.`,
    remedy:
      remedy +
      (project.workers === 1 ? ` The parts can run in parallel only if you also raise ${limitOf(project.name)}.` : '') +
      (startedLate(attempts, shard)
        ? ' It also started late: files start in the order of their projects and names.'
        : ''),
  };
}

export function slowHooks(calls: HookTime[], heldMs: number): Advice {
  const hooks = [...groupBy(calls, ({ hook }) => [hook])].sort(([, a], [, b]) => total(b) - total(a));
  const named = hooks.filter(([, own]) => total(own) >= total(hooks[0][1]) * NAMED_HOOK_SHARE);
  const times = named.map(
    ([hook, own]) => `${hook} (${count(own.length, 'call')} of ${seconds(total(own) / own.length)})`,
  );
  const mayOverlap = named.some(([hook]) => hook === 'createUser' || hook === 'deleteUser');
  return {
    finding: `Tests waited ${seconds(heldMs)} in all for the adapter's hooks: ${times.join(', ')}.`,
    remedy: [
      HOOK_REMEDIES[named[0][0]],
      mayOverlap && 'See also whether the summary of the run suggests concurrentHooks.',
    ]
      .filter(Boolean)
      .join(' '),
  };
}

export function servers(what: 'start' | 'restore', waits: Span[]): Advice {
  return {
    finding: `Tests waited ${seconds(total(waits))} in all for ${count(waits.length, `server ${what}`)}.`,
    remedy:
      what === 'start'
        ? 'Move compiling and migrating out of the server\'s command, into "build" and "seed".'
        : "Set restoreServer only where tests need the seeded data, and prefer 'per-file' to 'per-test'.",
  };
}

export function restarts(pauses: Span[], afterFailure: boolean): Advice {
  const reason = afterFailure ? 'after a failure' : 'for tests with other worker fixtures or options';
  return {
    finding: `Workers were restarted ${count(pauses.length, 'time')} ${reason}, which took ${seconds(total(pauses))} in all.`,
    remedy: afterFailure
      ? 'Fix the tests that fail, or mark them with test.fixme. To stop such a run early, pass --max-failures.'
      : 'Give more files the same worker-scoped fixtures and options, or make those test-scoped.',
  };
}

export function saturated(load: number): Advice {
  return {
    finding: `The processor was ${Math.round(load * 100)}% busy, so more workers would gain little.`,
    remedy: 'Give the run more cores: stop other programs, use a larger machine, or shard it across machines.',
  };
}

/** `hasSpareBlocks` says that another worker would have got a test. */
export function closeToIdeal(load: number | undefined, hasSpareBlocks: boolean): Advice {
  const room =
    load === undefined ? 'If the processor has room,' : `The processor was ${Math.round(load * 100)}% busy, so`;
  return {
    finding: 'The run was close to the ideal time.',
    remedy: hasSpareBlocks ? `${room} add workers or shorten the tests.` : 'To shorten it, split or shorten the tests.',
  };
}

export function unevenShards(slowest: Shard, shards: Shard[]): Advice {
  const quickest = Math.min(...shards.map(lengthOf));
  return {
    finding: `The shards were uneven: ${slowest.name} took ${seconds(lengthOf(slowest))}, and the fastest took ${seconds(quickest)}.`,
    remedy:
      'Record durations with "npx --no-install playwright-lanes timings blob-report", and give every shard that timings file.',
  };
}

export function betweenTests({ attempts }: Shard): Advice {
  const failures = attempts.filter(({ outcome }) => outcome === 'failed').length;
  return {
    finding: 'No single cause delayed the run. Workers were starting, or had no test left to run.',
    remedy:
      failures > 0
        ? `Each failure restarts a worker, and this run had ${failures}. Fix those first.`
        : 'A worker restarts when it changes project or worker-scoped options. In a short run, try fewer workers.',
  };
}
