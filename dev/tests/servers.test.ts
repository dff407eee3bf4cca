import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@playwright/test';
import { engineCommand } from '../harness/engine';
import { expectPassed, filesIn } from '../harness/lab';
import { run as command } from '../harness/processes';
import { isLeft, test } from '../harness/servers';

const full = { tag: '@full' };
const attachmentOf = ({ tests }, title, name) => {
  const { attachments } = tests.find((one) => one.title === title).results.at(-1);
  return Buffer.from(attachments.find((one) => one.name === name).body, 'base64').toString();
};

test('each worker has its own processes and data, and nothing is left', async ({ site }) => {
  const run = await site.run(['plain', '-g', 'renames', '--workers=3'], 'api', { SITE_MEET: '3' });
  expectPassed(run, 3);
  expect(run.output).not.toContain('lanes:servers');
  expect(['build', 'seed', 'start'].map((what) => site.slots(what))).toEqual(['none', '0', '0,1,2']);
  expect(['copyData', 'removeData'].map((what) => site.slots(what))).toEqual(['1,2,seeded', '0,1,2,seeded']);
  expect(site.notes('start')[0].id).toMatch(/^[a-z][a-z\d_]+$/);
  expect(site.notes('start').filter(isLeft)).toEqual([]);
  expect(filesIn(site.env.STATE_DIR)).toEqual([]);
  expect(run.output).toMatch(/\[lanes\] 3 servers\. The slowest start took [\d.]+ s\.\n/);
});

test('the set-up runs once, and its data and sign-in are on every server', async ({ site }) => {
  const run = await site.run(['--workers=4'], 'set-ups', { SITE_MEET: '3' });
  expectPassed(run, 8);
  expect(['global', 'set-up', 'teardown'].map((what) => site.slots(what))).toEqual(['0,0', '0,0,0', '0']);
  expect(site.slots('start')).toBe('0,0,1,2,3');
  expect(readFileSync(site.env.SITE_STATE, 'utf8').match(/"origin"/g), 'the file is as it was saved').toHaveLength(1);
});

test('one test starts one server, and a listing none', full, async ({ site }) => {
  const listed = await site.run(['--list'], 'set-ups');
  expect([listed.code, site.slots('build'), listed.output.includes('after set-up')]).toEqual([0, '', false]);
  expectPassed(await site.run(['-g', 'owner 1', '--workers=4'], 'set-ups'), 5);
  expect(site.slots('start')).toBe('0');
});

test('--project, --no-deps, --shard and --debug select as they do without servers', full, async ({ site }) => {
  expectPassed(await site.run(['--project=sign in'], 'set-ups'), 1);
  const alone = await site.run(['--project=visitors'], 'set-ups');
  expect([alone.tests.length, alone.output]).toEqual([1, expect.stringContaining('Received: "seeded"')]);
  expectPassed(await site.run(['--project=name', '--project=sign in', '--no-deps', '--workers=2'], 'set-ups'), 3);
  const shards = [1, 2].map((shard) => site.run(['plain', '-g', 'renames [12]', `--shard=${shard}/2`], 'api'));
  for (const shard of shards) expectPassed(await shard, 1);
  expectPassed(await site.run(['plain', '-g', 'renames 1', '--debug'], 'api', { PWDEBUG: 'console' }), 1);
});

test('sessions that are only in memory are named as the cause', full, async ({ site }) => {
  const run = await site.run(['--project=signed in', '--workers=2'], 'set-ups,memory');
  expect(run.code).toBe(1);
  expect(run.output).toMatch(/Tests failed with the sign-in that the set-up saved in .*owner\.json.*only in memory/);
});

test('a new worker keeps its server, a dead server comes back, and a failure has its output', async ({ site }) => {
  const run = await site.run(['plain', '-g', 'trouble', '--retries=1']);
  expect(
    run.tests.map(({ status }) => status),
    run.output,
  ).toEqual(['expected', 'unexpected', 'expected', 'expected']);
  expect(site.slots('start')).toBe('0,0');
  expect(attachmentOf(run, 'fails', 'output of server 0')).toBe('During the failure\n');
  expect(attachmentOf(run, 'fails', 'wrong port')).toContain("port 2, which is not its server's");
  expect(run.output).toMatch(/Server 0 (exited with code 3|no longer answers).*Command: node site.mjs.*Out of memory/s);
  const logs = /logs are in (.*)\.\n/.exec(run.output)[1];
  const [log] = filesIn(path.resolve(site.cwd, logs)).map((file) => readFileSync(file, 'utf8'));
  expect(log).toContain('Connecting with ***');
  expect(run.output).not.toContain('zq9hidden');
});

test('a server that does not start stops the run, with its command and output', full, async ({ site }) => {
  const [broken, inSetUp, ownPort, fixed] = await Promise.all([
    site.run(['plain', '-g', 'renames', '--workers=1'], 'broken'),
    site.run([], 'broken,set-ups'),
    site.run(['plain', '-g', 'renames 1'], 'own port'),
    site.run(['plain', '-g', 'renames'], 'fixed port'),
  ]);
  for (const { code, output } of [broken, inSetUp]) {
    expect(code).toBe(1);
    expect(output).toMatch(/Server 0 did not start: it exited with code 1.*Command: node site.mjs.*No such table/s);
  }
  expect(broken.output).toMatch(/1 failed.*2 did not run/s);
  expect(ownPort.output).toMatch(/It names port \d+, and was to listen on \d+/);
  expect(fixed.output).toContain('every server would be at http://127.0.0.1:1. Take that port from port()');
  expect(site.notes('start').filter(isLeft)).toEqual([]);
});

test('restoreServer restores before a file or a test, and never inside a serial block', async ({ site }) => {
  const args = ['restore', '--workers=1', '--add-reporter=json,playwright-lanes/reporter'];
  const run = await site.run(args, 'api,token in url', { DEBUG: 'lanes:*' });
  expectPassed(run, 7);
  const debugLog = run.output.match(/(?<=lanes:servers ).*/g).join('\n');
  for (const line of [
    /waiting for the build command\nthe build command exited with code 0\n[^]*waiting for the seed command/,
    /server 0 \(api\): waiting up to 60 s for port \d+\n[^]*server 0 \(api\): ready: the port is open/,
    /server 0: waiting up to 60 s for an answer at http:\/\/127.0.0.1:\d+\/\n[^]*ECONNREFUSED[^]*0: ready: status 401/,
    /worker 0: waiting for server 0 to be restored/,
    /server 0: waiting for it to stop on SIGKILL[^]*copying the data of \w+_seeded to \w+_0\n[^]*waiting for copyData/,
  ]) {
    expect(debugLog).toMatch(line);
  }
  expect(run.output).not.toContain('zq9');
  expect(run.output).toContain('3 restores took');
  const timeline = readFileSync(path.join(run.outputDir, 'timeline.html'), 'utf8');
  expect(timeline.match(/class="bar server"[^>]*s restore/g)).toHaveLength(3);
});

test("a start and a restore are off the test's clock, with Playwright's own test too", full, async ({ site }) => {
  const args = ['plain', '-g', 'renames [12]', '--workers=1', '--timeout=2400'];
  expectPassed(await site.run(args, 'slow,api', { SITE_USE: '{ "restoreServer": "per-test" }' }), 2);
});

test('one seeded owner serves all workers at once, and users are new after a restore', async ({ site }) => {
  // The address shows that no Redis is asked: the pool is each server's own.
  const run = await site.run(['users', '--workers=3'], 'adapter', { REDIS_URL: 'redis://127.0.0.1:1' });
  expectPassed(run, 6);
  expect(run.output).toContain('6 users created, deleteUser ran for 6. 1 pool account used.');
  expect(run.output).not.toMatch(/waited|failed/);
  expect(filesIn(site.env.STATE_DIR)).toEqual([]);
});

test('the accounts command says so if it cannot see a run', full, async ({ site }) => {
  const accounts = (options, ...args) => command(process.execPath, [engineCommand, 'accounts', ...args], options);
  const ofServers = await accounts({ cwd: site.cwd, env: site.env }, '--adapter=support/app.ts');
  expect(ofServers.output).toContain('has accounts of its own, which this cannot show');
  const ofDemo = await accounts({ env: site.env });
  expect(ofDemo.output).toContain('does not show a run whose server chooses its own port');
});

test('a file that starts over is restored, and an option that would be ignored is refused', full, async ({ site }) => {
  const run = await site.run(['retried', 'ignored', '--workers=1', '--retries=1']);
  expect(run.tests.map(({ status }) => status)).toEqual(['unexpected', 'flaky']);
  expect(run.output).toContain("This file sets restoreServer, which Playwright's own test ignores");
});
