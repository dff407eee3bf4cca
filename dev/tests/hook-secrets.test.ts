import { readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { errorsOf, expectPassed, filesIn } from '../harness/lab';
import { test } from '../harness/people';
import { scratchFolder } from '../harness/processes';
import { textOfTrace } from '../harness/traces';

test('a trace that is copied as its test ends holds no password, even in a binary frame', async ({
  project,
  server,
}) => {
  const env = { ACCOUNTS: server.pool('ana'), PEOPLE_COPIES: scratchFolder('copies') };
  expectPassed(await project.run('simple -g binary --trace=on --add-reporter=json,./copying-reporter.ts', env), 1);
  const text = textOfTrace(readFileSync(filesIn(env.PEOPLE_COPIES)[0]));
  expect(text).toContain('frame:***');
  expect(/.{0,200}zq9hidden-ana.{0,50}/.exec(text)?.[0]).toBeUndefined();
});

test('a trace holds neither the old nor the new password of a user', async ({ project }) => {
  const run = await project.run('new-password --trace=on');
  expectPassed(run, 1);
  const [, old] = /old (\S+)/.exec(run.tests[0].results[0].stdout[0].text);
  const text = textOfTrace(readFileSync(filesIn(run.outputDir).find((file) => file.endsWith('trace.zip'))));
  expect(text).toContain('/api/password');
  expect([old, 'zq9hidden-next'].filter((password) => text.includes(password))).toEqual([]);
});

test("a hook's call that is not awaited is waited for, and named once", async ({ project, server }) => {
  const run = await project.run('simple -g api|moves', { PEOPLE_WITH: 'no await' });
  expectPassed(run, 2);
  expect(run.output.match(/resetUser returned while one of its request calls was still running/g)).toHaveLength(1);
  expect(server.calls.join()).toMatch(/(POST \/api\/late 204 \w+),GET \/who .*\1,PUT/);
});

const FAILURES = {
  'no await for a failure': /resetUser failed for ana.*500/s,
  'no await in forEach': /500/,
  'no await for a page': /locator\.fill/,
};

for (const [mistake, error] of Object.entries(FAILURES)) {
  test(
    `with "${mistake}", neither a run nor the doctor prints a secret`,
    { tag: '@full' },
    async ({ project, server }) => {
      const env = { ACCOUNTS: server.pool('ana'), PEOPLE_WITH: `bearer,${mistake}` };
      const run = await project.run('simple -g api', env);
      expect(errorsOf(run, 'api')).toMatch(error);
      const doctor = await project.doctor([], env);
      expect(doctor.code).toBe(1);
      const printed = run.output + JSON.stringify(run.report) + doctor.output;
      for (const secret of ['zq9hidden-ana', ...server.tokens]) expect(printed).not.toContain(secret);
    },
  );
}
