import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { type APIRequest, expect, request, test, type TestInfo } from '@playwright/test';
import { gzipSync, strToU8, zipSync } from 'fflate';
import { isErrorWordingKnown } from '../../lib/playwright/error-wording';
import { isUntested, TESTED_PLAYWRIGHT } from '../../lib/playwright/version';
import { warnOfNewerPlaywright } from '../../lib/run/newer-playwright';
import { redactTraces, redactWhenAttached } from '../../lib/traces/redact-traces';
import { engineCommand } from '../harness/engine';
import { errorsOf, expectPassed, filesIn } from '../harness/lab';
import { LabServer } from '../harness/lab-server';
import { playwrightTest, repository, run, scratchFolder } from '../harness/processes';
import { write } from '../harness/scaffolding';
import { textOfTrace } from '../harness/traces';

const full = { tag: '@full' };
const CHANGED = 'does not behave as playwright-lanes expects, so';
const PASSWORD = 'zq9hidden';
const POOL = [{ username: 'ana', email: '', password: PASSWORD, role: 'user' }];

/** The environment in which Playwright has these changes of playwright-changes.cjs. */
function changed(CHANGES: string) {
  const preload = JSON.stringify(path.join(import.meta.dirname, 'playwright-changes.cjs'));
  return { CHANGES, NODE_OPTIONS: `${process.env.NODE_OPTIONS} --require ${preload}` };
}

/** It sends no request, and needs no browser. */
function project(spec = ''): string {
  return write(scratchFolder('changes'), {
    'package.json': { type: 'module' },
    'playwright.config.js': "export default { globalSetup: './setup.js', use: { trace: 'on' } };",
    'setup.js': `import { startRun } from 'playwright-lanes';
      import { app } from './app.js';
      export default (config) => startRun(app, config);`,
    'app.js': `import { createTest, createWorkflow, defineApp } from 'playwright-lanes';
      const signIn = ({ user }) => test.step('Type ' + user.password, () => ({ headers: { name: user.username } }));
      export const app = defineApp({ roles: ['user'], signIn });
      export const test = createTest(app);
      export const workflow = createWorkflow(test);`,
    'a.spec.js': `import { test, workflow } from './app.js';\n${spec}`,
  });
}

async function warningsOf(work: () => unknown): Promise<string> {
  const { warn } = console;
  const warnings: string[] = [];
  console.warn = (message: string) => warnings.push(message);
  await Promise.resolve()
    .then(work)
    .finally(() => (console.warn = warn));
  return warnings.join('\n');
}

test('the tested version of Playwright is the one in the lock file', () => {
  const { packages } = JSON.parse(readFileSync(path.join(repository, 'package-lock.json'), 'utf8'));
  expect(packages['node_modules/@playwright/test'].version.split('.', 2).join('.')).toBe(TESTED_PLAYWRIGHT);
  expect([`${TESTED_PLAYWRIGHT}.99`, '1.999.0-alpha-1', '2.0.0'].map(isUntested)).toEqual([false, true, true]);
});

test.describe("a trace's entries", () => {
  const body = Buffer.from(`x=${PASSWORD}`).toString('base64');
  const events = strToU8(JSON.stringify({ type: 'before', title: `Fill ${PASSWORD}`, body }));
  const UNREADABLE = {
    'all renamed': { 'test.events': events },
    'partly compressed': { 'test.trace': events, '0-trace.network.gz': gzipSync(events) },
  };
  function archive(name: string, entries: Record<string, Uint8Array>, output = scratchFolder('output')) {
    const file = path.join(output, name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, zipSync(entries));
    return { output, file };
  }
  async function attach(file: string, name = 'trace') {
    const testInfo = { attachments: [], outputDir: path.dirname(file) } as unknown as TestInfo;
    await redactWhenAttached(testInfo, POOL);
    const warnings = await warningsOf(() =>
      testInfo.attachments.push({ name, path: file, contentType: 'application/zip' }),
    );
    return { warnings, attached: testInfo.attachments.length };
  }

  for (const [how, entries] of Object.entries(UNREADABLE)) {
    test(`${how}: the trace is deleted with a warning, in a worker and at the end of a run`, async () => {
      const [first, second] = [archive('test/trace.zip', entries), archive('test/trace.zip', entries)];
      expect(await attach(first.file)).toEqual({ attached: 0, warnings: expect.stringContaining(CHANGED) });
      expect(await warningsOf(() => redactTraces([second.output], POOL))).toContain(CHANGED);
      expect([first.file, second.file].filter(existsSync)).toEqual([]);
    });
  }

  test('events under a new name, in an attachment with a new name, still lose their passwords', async () => {
    const { file } = archive('test/trace.zip', { 'test.trace': events, '0-network.log': events });
    expect(await attach(file, 'recording')).toEqual({ attached: 1, warnings: '' });
    expect(textOfTrace(readFileSync(file))).not.toContain(PASSWORD);
  });

  test("a test's own archives are no cause for alarm", async () => {
    const entries = { 'data.bin': gzipSync(events) };
    const { output } = archive('test/export.zip', entries);
    archive('test/downloads/trace.zip', entries, output);
    expect(await warningsOf(() => redactTraces([output], POOL))).toBe('');
    expect(filesIn(output)).toHaveLength(2);
  });
});

test("another wording of Playwright's errors is noticed", async () => {
  const reworded = (from: string, to: string) => {
    const newContext: APIRequest['newContext'] = async (options) => {
      const api = await request.newContext(options);
      const get = api.get.bind(api);
      api.get = (url) => get(url).catch((error: Error) => Promise.reject(new Error(error.message.replace(from, to))));
      return api;
    };
    return isErrorWordingKnown({ newContext });
  };
  expect(await isErrorWordingKnown(request)).toBe(true);
  expect(await reworded('401', 'status 401')).toBe(false);
  expect(await reworded('Call log:', 'Calls:')).toBe(false);
});

test("the doctor is suggested once for each newer version, and not in a command's own run", async () => {
  const manifest = createRequire(import.meta.url)('@playwright/test/package.json');
  const [{ version }, { env }] = [manifest, process];
  const STATE_DIR = scratchFolder('state');
  const suggests = async (pretended: string, job?: object) => {
    manifest.version = pretended;
    process.env = { ...env, STATE_DIR, LANES_JOB: JSON.stringify(job) };
    const warnings = await warningsOf(() => warnOfNewerPlaywright(undefined)).finally(() => {
      manifest.version = version;
      process.env = env;
    });
    return warnings.includes('playwright-lanes doctor');
  };
  expect(await suggests(`${TESTED_PLAYWRIGHT}.99`)).toBe(false);
  expect(await suggests('1.998.0', { name: 'scan' })).toBe(false);
  expect([await suggests('1.998.0'), await suggests('1.998.0'), await suggests('1.999.0')]).toEqual([
    true,
    false,
    true,
  ]);
});

test('a run names each change that it meets', full, async () => {
  const cwd = project(`
    test.use({ baseURL: 'http://127.0.0.1' });
    test('signs in', ({ request }) => {});
    test('signs in again', ({ request }) => {});
    test('attaches a trace of its own', ({}, info) => info.attach('trace', { path: import.meta.filename }));
    test.describe('visitors', () => {
      test.use({ signedIn: false });
      for (const name of ['flat', 'nested']) test.describe.serial(name, () => {
        const step = workflow();
        const first = () => test('first', step(() => {}));
        if (name === 'flat') first();
        else test.describe('inner', first);
        test(name + ' step', step(() => {}));
      });
    });`);
  const own = { STATE_DIR: path.join(cwd, 'state'), ACCOUNTS: JSON.stringify(POOL) };
  const runWith = (changes: string, grep: string) =>
    playwrightTest(['--reporter=list', '-g', grep], { cwd, env: { ...own, ...changed(changes) } });

  const late = await runWith('newer noPush fixedSkip', 'signs in|attaches|step');
  expect(late.output).toContain(`Playwright 1.999.0 is newer than ${TESTED_PLAYWRIGHT}`);
  // The last of these warnings comes as the worker exits.
  expect(late.output.split(`${CHANGED} passwords are taken out of a trace only after`)).toHaveLength(5 + 1);
  const traces = filesIn(late.outputDir).filter((file) => file.endsWith('trace.zip'));
  const typed = traces.flatMap((file) => textOfTrace(readFileSync(file)).match(/(?<="title":")Type [^"]*/g) ?? []);
  expect([...new Set(typed)]).toEqual(['Type ***']);
  expect(late.tests.filter(({ status }) => status !== 'expected').map(({ title }) => title)).toEqual(['nested step']);
  expect(errorsOf(late, 'nested step')).toContain(`${CHANGED} "first" could run without the options or skips`);

  const shown = await runWith('newer shownSteps', 'signs in$|attaches');
  expect(errorsOf(shown, 'signs in')).toContain(`${CHANGED} the adapter's hooks are not run`);
  expect(JSON.stringify(shown.report) + shown.output).not.toContain(PASSWORD);
  expect(shown.output).not.toMatch(/is newer than|taken out of a trace/);
});

test('a change in the order or the fixtures of tests and hooks fails them by name', full, async () => {
  const cwd = project(`
    test.use({ baseURL: 'http://127.0.0.1' });
    test.describe.serial('block', () => test('in a block', () => {}));
    test.describe(() => {
      test.describe.configure({ mode: 'serial' });
      test('in a configured block', () => {});
    });
    test.describe(() => {
      test('before afterAll', () => {});
      test.afterAll(({ user }) => {});
    });
    test.describe(() => {
      test.beforeAll(({ newIdentity }) => {});
      test('after beforeAll', () => {});
    });`);
  const own = { STATE_DIR: path.join(cwd, 'state'), ACCOUNTS: JSON.stringify(POOL) };
  const runWith = (changes: string, grep: string) =>
    playwrightTest(['--trace=off', '-g', grep], { cwd, env: { ...own, ...changed(changes) } });

  const first = await runWith('noSerial ownTestInfo', 'block|afterAll');
  for (const title of ['in a block', 'in a configured block'])
    expect(errorsOf(first, title)).toContain(`${CHANGED} the tests of a serial block could get different accounts`);
  expect(errorsOf(first, 'before afterAll')).toContain(`${CHANGED} an afterAll hook could get another account`);
  const second = await runWith('noAutoInHooks', 'beforeAll');
  expect(errorsOf(second, 'after beforeAll')).toContain(
    `${CHANGED} this hook's users were prepared with the project's`,
  );
});

test('no check takes a modifier, or a test that clears its annotations, for a change', full, async () => {
  const cwd = project(`
    test.use({ locale: ({ user }, use) => use(user.username && 'en-GB') });
    test.skip(({ browserName }) => browserName === 'none');
    test.slow(({ user }) => user.role === 'none');
    test.describe.serial('block', () => {
      test('clears', ({ user }, info) => void info.annotations.splice(0));
      test.afterAll(({ user }) => {});
    });
    test('after it', ({ user }) => {});`);
  const server = await new LabServer().start();
  const own = { STATE_DIR: path.join(cwd, 'state'), ACCOUNTS: JSON.stringify(POOL) };
  const env = { ...own, PLAYWRIGHT_TEST_BASE_URL: server.url };
  expectPassed(await playwrightTest(['--trace=off'], { cwd, env }).finally(() => server.stop()), 2);
});

test('the scan says so if get and post no longer call fetch', full, async () => {
  const cwd = write(scratchFolder('changes'), {
    'package.json': { type: 'module' },
    'playwright.config.js': 'export default {};',
    'a.spec.js': "import { test } from '@playwright/test';\ntest('has a request', ({ request }) => {});",
  });
  const { code, output } = await run(process.execPath, [engineCommand, 'scan'], { cwd, env: changed('ownFetch') });
  expect(output).toContain(`${CHANGED} the scan cannot see the requests`);
  expect(code).not.toBe(0);
});

test.describe('the doctor, on a newer Playwright,', () => {
  async function trial(changes: string) {
    const cwd = project();
    // The trial must use none of these.
    const own = { STATE_DIR: path.join(cwd, 'state'), ACCOUNTS: JSON.stringify(POOL), GIT_DIR: path.join(cwd, 'git') };
    const args = [engineCommand, 'doctor', '--api-only'];
    const { output } = await run(process.execPath, args, { cwd, env: { ...own, ...changed(`newer ${changes}`) } });
    expect(existsSync(own.GIT_DIR)).toBe(false);
    const ofTrial = output.slice(output.search(/^.*runs a trial project/m));
    expect(ofTrial, 'the made-up password').not.toMatch(/[0-9a-f]{8}-[0-9a-f]{4}-/);
    return { output: ofTrial, marks: ofTrial.match(/^(ok|FAIL|warn|skip)\b/gm)?.join(' ') };
  }

  test('finds that nothing has changed', async () => {
    const { output, marks } = await trial('');
    expect(marks, output).toBe(Array(9).fill('ok').join(' '));
  });

  test('fails the check of each behaviour that has changed', full, async () => {
    const { output, marks } = await trial('shownCalls noPush noSerial ownTestInfo noAutoInHooks onlyCode wording');
    expect(marks, output).toBe(['ok', ...Array(8).fill('FAIL')].join(' '));
    expect(output).toContain(`${CHANGED} --only-changed may have left out the tests that read`);
    expect(output).toContain(`${CHANGED} a refused password may be sent again`);
  });
});
