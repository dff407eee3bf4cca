// --fix: writes the locks, says what is left, and how the result ran.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { count } from '../../../errors/wording';
import { formatFiles } from '../../editing/formatters';
import { SERVERS } from '../first-answer';
import type { Investigation } from '../investigation';
import type { Report } from '../report';
import type { Run } from '../runs/runner';
import { EXCLUSIVE, type SuiteTest, unique } from '../suite';
import { duration, listed, nameOf } from '../wording';
import type { Lock } from './locks';
import { type Edit, writeLocks } from './write-locks';

/** Returns what to print. */
export async function fix({ problems, locks }: Omit<Report, 'commandOf'>, investigation: Investigation) {
  const specs = unique([...locks.values()].flatMap(({ tests }) => tests.map(({ file }) => path.relative('.', file))));
  const originals = new Map(specs.map((name) => [name, readFileSync(name, 'utf8')]));
  const edits = writeLocks([...locks.values()], investigation.lab.suite);
  const unformatted = await formatFiles(process.cwd(), specs, originals);
  const describe = ({ test, locks: names }: Edit) => `${nameOf(test)}: ${names.map((name) => `'${name}'`).join(', ')}`;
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
