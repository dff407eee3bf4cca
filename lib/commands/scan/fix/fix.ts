// --fix: writes the locks, says what is left, and how the result ran.
import { messageOf } from '../../../errors/messages';
import { count } from '../../../errors/wording';
import { changeProject } from '../../editing/change-project';
import { nameIn, readBytes } from '../../editing/project-files';
import { SERVERS } from '../first-answer';
import type { Investigation } from '../investigation';
import type { Report } from '../report';
import type { Run } from '../runs/runner';
import { EXCLUSIVE, Suite, type SuiteTest, unique } from '../suite';
import { duration, listed, nameOf } from '../wording';
import type { Lock } from './locks';
import { type Edit, planLocks } from './plan-locks';

type Findings = Omit<Report, 'commandOf'>;

const describe = ({ test, locks }: Edit) => `${nameOf(test)}: ${locks.map((name) => `'${name}'`).join(', ')}`;

/** Returns what to print. `listTests` asks Playwright where the tests are now. */
export async function fix({ problems, locks }: Findings, investigation: Investigation, listTests: () => Promise<Run>) {
  const { edits, unformatted } = await writeLocks([...locks.values()], listTests);
  const written = edits.filter(({ reason }) => reason === undefined);
  const unlocked = problems.flatMap((problem, index) => (locks.has(problem) ? [] : index + 1));
  const left = [
    ...edits.flatMap((edit) => (edit.reason ? `Add the lock yourself, as ${edit.reason}: ${describe(edit)}` : [])),
    ...(unlocked.length > 0 ? [`What no lock can fix: problem ${unlocked.join(', ')}.`] : []),
    ...unformatted.map((tool) => `Format the changed specs, as ${tool} could not be run.`),
  ];
  const sections = [written.length === 0 ? ['No lock was written.'] : ['Wrote these locks:', ...written.map(describe)]];
  if (left.length > 0) sections.push(['Left to you:', ...left]);
  const percent = percentInTurns([...locks.values()], investigation);
  const warning = `These locks leave little to run in parallel: ${percent}% of the time goes to tests that take turns.`;
  if (percent > 50) sections.push([warning, `Consider ${SERVERS}.`]);
  return sections.map((lines) => lines.join('\n  ')).join('\n\n');
}

/** A spec may have been edited during the scan. It is read before the listing, and must not change after that. */
async function writeLocks(locks: Lock[], listTests: () => Promise<Run>) {
  if (locks.length === 0) return { edits: [], unformatted: [] };
  const files = locks.flatMap(({ tests }) => tests.map(({ file }) => file));
  const specs = new Map(files.map((file) => [file, readBytes('.', file)]));
  const { edits, texts } = planLocks(locks, new Suite((await listTests()).tests, 'group'), specs);
  const write = [...texts].map(([file, text]): [string, string] => [nameIn('.', file), text]);
  try {
    return { edits, unformatted: await changeProject(process.cwd(), { write, format: write.map(([name]) => name) }) };
  } catch (cause) {
    throw new Error([`${messageOf(cause)} Or add the locks yourself:`, ...edits.map(describe)].join('\n  '), { cause });
  }
}

/** The exclusive tests, and the longest queue at a named lock. */
function percentInTurns(locks: Lock[], { lab: { suite }, recording }: Investigation): number {
  const msOf = (tests: SuiteTest[]) => recording.durationOf(unique(tests.flatMap(({ group }) => suite.testsOf(group))));
  const exclusive = locks.flatMap(({ name, tests }) => (name === EXCLUSIVE ? tests : []));
  return Math.round(
    (100 * Math.max(0, ...locks.map(({ tests }) => msOf([...tests, ...exclusive])))) / msOf(suite.tests),
  );
}

export function lastRunText({ outcomes, tests, setUp, notBegun, errors, ms }: Run, baseline: Run): string {
  const all = [...tests.map((test, at) => ({ test, outcome: outcomes[at] })), ...setUp];
  const failed = [...all.flatMap(({ test, outcome }) => (outcome.status === 'failed' ? test : [])), ...notBegun];
  const speedUp = `${(baseline.ms / ms).toFixed(1)} times as fast as on one worker (${duration(ms)} against ${duration(baseline.ms)})`;
  if (failed.length + errors.length === 0) return `The suite passed in parallel, ${speedUp}.`;
  return listed(`The suite failed in parallel, where ${count(failed.length, 'test')} did not pass:`, failed);
}
