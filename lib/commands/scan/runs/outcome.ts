import type { TestCase, TestResult, TestStep } from '@playwright/test/reporter';
import { withoutSecrets } from '../../../errors/secret-values';
import { readIfThere } from '../../../state/files';
import { type Exchange, type Note, statusOf } from '../probe/protocol';
import type { Conductor } from './conductor';
import type { Outcome } from './job';

export function outcomeOf(test: TestCase, id: string, isDeclaredSkipped: boolean, conductor: Conductor): Outcome {
  const [result] = test.results;
  const users = result.annotations.filter(({ type }) => type === 'user');
  // The last piece is empty, or a line that a dying worker did not finish.
  const lines = (readIfThere(conductor.files.notes(test.id)) ?? '').split('\n').slice(0, -1);
  const notes = lines.map((line) => JSON.parse(line) as Note);
  const exchanges: Exchange[] = [];
  for (const note of notes) if ('exchange' in note) exchanges[note.index] = note.exchange;
  const blindSpots = notes.flatMap((note) => ('blindSpot' in note ? note.blindSpot : []));
  const isSkipped = result.status === 'skipped' && test.expectedStatus === 'skipped';
  const skip = isDeclaredSkipped ? 'declared' : exchanges.length + blindSpots.length > 0 ? 'informed' : 'blind';
  const noError = isSkipped ? 'It skipped itself.' : 'It was expected to fail, but passed.';
  return {
    test: id,
    status: resultOf(test, result),
    error: result.error ? firstLineOf(result.error.message ?? result.error.value) : noError,
    skip: isSkipped ? skip : undefined,
    refused: exchanges.find((exchange) => statusOf(exchange) === 429)?.name,
    worker: result.parallelIndex,
    hooks: hooksIn(result.steps).join(),
    ...conductor.timesOf(test),
    bodyMs: bodyMsOf(result),
    usernames: users.map(({ description = '' }) => description.replace(/ \([^(]*\)$/, '')),
    locks: notes.flatMap((note) => ('locks' in note ? note.locks : [])),
    exchanges,
    blindSpots,
  };
}

export function resultOf({ expectedStatus }: TestCase, { status }: TestResult): Outcome['status'] {
  if (status === 'skipped' || status === 'interrupted') return 'skipped';
  return status === expectedStatus ? 'passed' : 'failed';
}

/** The rest quotes source code or calls, which may hold a password. So may an address, or whatever looks like a token. */
export function firstLineOf(message = 'Playwright reported an error.'): string {
  return withoutSecrets(message.split('\n')[0])
    .replace(/(?<=\/\S*)[?#]\S+|(?=[\w-]*\d)(?=[\d_-]*[a-z])[\w-]{16,}/gi, '***')
    .replace(
      /(?<=(passw\w*|pwd|secret|token|key|authorization|cookie)["']?\s*[:=]|bearer |command failed: \S+ ).*/i,
      '***',
    )
    .slice(0, 300);
}

function hooksIn(steps: TestStep[]): string[] {
  const hooks = steps.filter(({ category }) => category === 'hook');
  return hooks.flatMap(({ location, steps }) => (location ? `${location.file}:${location.line}` : hooksIn(steps)));
}

/** The time between a test's hooks, or all of it if the steps do not show them. */
function bodyMsOf({ steps, duration }: TestResult): number {
  const [before, after] = steps.filter(({ category }) => category === 'hook');
  if (!before || !after) return duration;
  return Math.max(after.startTime.getTime() - before.startTime.getTime() - before.duration, 0);
}
