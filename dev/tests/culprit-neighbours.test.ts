import { cpSync } from 'node:fs';
import path from 'node:path';
import { expect, type TestInfo } from '@playwright/test';
import { RunningTests } from '../../lib/state/running-tests';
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
  const folder = scratchFolder('running');
  const begin = (parallelIndex: number, title: string) => {
    const worker = new RunningTests(folder, 'run');
    worker.begin({
      parallelIndex,
      workerIndex: parallelIndex,
      titlePath: ['a.ts', title],
      line: 1,
      project: { name: '' },
    });
    return (status: TestInfo['status'] = 'passed') => {
      const attachments: TestInfo['attachments'] = [];
      worker.end({ status, expectedStatus: 'passed', attachments });
      return attachments.map(({ body }) => String(body)).join();
    };
  };
  expect(begin(0, 'first')('failed')).toBe('');
  begin(1, 'crashes');
  begin(1, 'two\nlines');
  begin(2, 'ended')();
  const end = begin(0, 'fails');
  expect(begin(2, 'brief')()).toBe('');
  expect(end('timedOut')).toBe('a.ts:1 › two lines (worker 1)\na.ts:1 › brief (worker 2)\n');
});
