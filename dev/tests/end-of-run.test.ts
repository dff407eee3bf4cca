import { rmSync, writeFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { test } from '../harness/lab';
import { scratchFolder } from '../harness/processes';

test('an unreadable output folder fails the run, and skips neither the sweep nor the summary', async ({
  lab,
  server,
}) => {
  const output = scratchFolder('output');
  server.interfere = (route) => {
    if (route !== '/create') return;
    rmSync(output, { recursive: true, force: true });
    writeFileSync(output, 'A file in place of the folder.');
  };
  // Only a run with a pool looks for traces as it ends. The crash leaves its created users to the sweep.
  const run = await lab.run(['misbehaving', '-g', 'crashes', `--output=${output}`], {
    ACCOUNTS: server.poolOf({ username: 'boss', role: 'admin' }),
  });
  expect(run.output).toMatch(/At the end of the run, hiding the passwords in traces failed: ENOTDIR/);
  expect(run.output).toMatch(/(\d) users created, deleteUser ran for \1\./);
  expect([...server.users.keys()]).toEqual(['boss']);
});
