import { cpSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { earlierTestsOn, testsBeside } from '../../lib/worker/other-tests';
import { test } from '../harness/lab';
import { playwrightTest, repository, scratchFolder } from '../harness/processes';

const NAME = 'tests that ran at the same time';

test('a failed test lists the tests that ran at the same time, with or without an account', async ({
  project,
  server,
}) => {
  const cwd = scratchFolder('neighbours');
  for (const from of [project, path.join(repository, 'dev/projects/neighbours')])
    cpSync(from, cwd, { recursive: true });
  const { tests, output } = await playwrightTest(['neighbours.spec', '--workers=2'], {
    cwd,
    env: { BASE_URL: server.url },
  });

  const lists = tests.flatMap(({ title, results }) =>
    results[0].attachments.flatMap(({ name, body }) =>
      name === NAME ? `${title}: ${Buffer.from(body, 'base64')}` : [],
    ),
  );
  expect(lists, output).toEqual([
    expect.stringMatching(/^fails with no account: \[parallel\] › \S*neighbours.spec.ts:10 › stays \(worker \d\)\n$/),
  ]);
});

test("the list leaves out tests that had ended, and a crashed worker's once it is replaced", () => {
  const began = (slot: number, name: string) => ({ kind: 'test began', slot, test: name });
  const ended = (slot: number, name: string, usernames = ['ana']) => ({
    kind: 'test ended',
    slot,
    test: name,
    usernames,
  });
  const marks = [began(0, 'first'), ended(0, 'first'), began(1, 'crashes'), began(1, 'stays')];
  expect(testsBeside(marks.slice(0, 1), 0)).toEqual([]);
  marks.push(began(2, 'ended'), ended(2, 'ended'), began(0, 'fails'), began(2, 'brief'), ended(2, 'brief', ['bo']));
  expect(testsBeside(marks, 0)).toEqual(['stays', 'brief']);
  expect(earlierTestsOn(marks, 'ana')).toEqual(['ended', 'first']);
});
