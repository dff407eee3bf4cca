// --fix: writes the locks, says what is left, and tries the result.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { count } from '../../../errors/wording';
import { formatFiles } from '../../editing/formatters';
import type { Report } from '../report';
import type { Run } from '../runs/runner';
import { type Suite, unique } from '../suite';
import { duration, nameOf } from '../wording';
import { type Edit, writeLocks } from './write-locks';

const LEFT = {
  clash: 'give each worker a user',
  needs: 'remove the need for an earlier test',
  'broken-by': 'undo the change',
  flaky: 'repair the flaky tests',
  failing: 'repair the failing tests',
};

export async function fix({ problems, locks }: Report, suite: Suite, baseline: Run, inParallel: () => Promise<Run>) {
  const specs = unique([...locks.values()].flatMap(({ tests }) => tests.map(({ file }) => path.relative('.', file))));
  const originals = new Map(specs.map((name) => [name, readFileSync(name, 'utf8')]));
  const edits = writeLocks([...locks.values()], suite);
  const unformatted = await formatFiles(process.cwd(), specs, originals);
  const describe = ({ test, locks: names }: Edit) => `${nameOf(test)}: ${names.map((name) => `'${name}'`).join(', ')}`;
  const written = edits.filter(({ reason }) => reason === undefined);
  console.log(
    written.length === 0 ? '\nNo lock was written.' : ['\nWrote these locks:', ...written.map(describe)].join('\n  '),
  );

  const left = [
    ...edits.flatMap((edit) => (edit.reason ? `Add the lock yourself, as ${edit.reason}: ${describe(edit)}` : [])),
    ...problems.flatMap((problem, index) => (locks.has(problem) ? [] : `Problem ${index + 1}: ${LEFT[problem.kind]}.`)),
    ...unformatted.map((tool) => `Format the changed specs, as ${tool} could not be run.`),
  ];
  if (left.length > 0) console.log(['\nLeft to you:', ...left].join('\n  '));

  console.log();
  const { outcomes, tests, ms } = await inParallel();
  const failed = tests.filter((_, index) => outcomes[index].status === 'failed');
  const times = `${duration(ms)} against ${duration(baseline.ms)}`;
  const speedUp = `${(baseline.ms / ms).toFixed(1)} times as fast as on one worker (${times})`;
  if (failed.length === 0) return console.log(`The suite passed in parallel, ${speedUp}.`);
  const heading = `The suite ran ${speedUp}, and ${count(failed.length, 'test')} failed:`;
  console.log([heading, ...failed.map(nameOf)].join('\n  '));
}
