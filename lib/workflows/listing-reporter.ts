// Loaded only by the process that lists a spec file for declarations.ts, as its config and as its reporter.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { PlaywrightTestConfig } from '@playwright/test';
import type { Reporter, Suite, TestCase, TestRun } from '@playwright/test/reporter';
import { escapeRegExp } from '../clients/secrets';
import { loadOriginalConfig } from '../playwright/derived-config';
import { readJob } from '../playwright/job';
import { CONTROL_GROUP, type Group, type Listed, type ListingJob, STEP_MARKER } from './declarations';

const NOTE = /^lanes note \d+ (use|skip|fixme|fail) ?(.*)$/;
/** The engine sets fixtures of its own in every serial block. */
const isUsers = (option: string) => !option.startsWith('lanes');
const NOTED_CALLS = 4;

type Method = (...args: unknown[]) => unknown;
type Test = Method & Record<'use' | 'skip' | 'fixme' | 'fail' | 'extend', Method>;
let notes = 0;

/** A listing shows neither `test.use` nor `test.skip(callback)`. So here each also declares a test in its group. */
function withNotes(test: Test): Test {
  const before = (name: keyof Test, noteOf: (first: unknown) => string | false) => {
    const original = test[name];
    const noting = (...args: unknown[]) => {
      const note = noteOf(args[0]);
      if (note) test(`lanes note ${notes++} ${note}`, () => {});
      return original(...args);
    };
    replace(test, name, Object.assign(noting, original));
  };
  before('use', (options) => `use ${Object.keys(options ?? {}).join()}`);
  for (const name of ['skip', 'fixme', 'fail'] as const) before(name, (first) => typeof first === 'function' && name);
  const { extend } = test;
  replace(test, 'extend', (...args) => withNotes(extend(...args) as Test));
  return test;
}

/** Unlike an assignment, this does not throw if Playwright forbids it. The control group then shows what was lost. */
function replace(owner: object, name: string, method: Method): void {
  Reflect.set(owner, name, method);
}

const playwright = createRequire(import.meta.url)('@playwright/test') as { test: Test; mergeTests: Method };
const { mergeTests } = playwright;
withNotes(playwright.test);
replace(playwright, 'mergeTests', (...tests) => withNotes(mergeTests(...tests) as Test));

const job = readJob<ListingJob>('listing');

export default class ListingReporter implements Reporter {
  private readonly steps = new Map<TestCase, Omit<Listed, 'areGroupsKnown' | 'isInFirstShard'>>();
  private groups = 0;
  private areGroupsKnown = true;

  /** The project's config runs, since specs may rely on what it does. Its filters would hide steps, so they are left out. */
  static async deriveConfig(): Promise<PlaywrightTestConfig> {
    const { file, originalConfig } = job;
    const { tsconfig, build } = await loadOriginalConfig();
    return {
      tsconfig: tsconfig && path.resolve(path.dirname(originalConfig ?? ''), tsconfig),
      build,
      testDir: path.dirname(file),
      testMatch: new RegExp(`^${escapeRegExp(file)}$`),
      reporter: [[import.meta.filename]],
    };
  }

  // eslint-disable-next-line @typescript-eslint/require-await -- Playwright's signature wants a promise.
  async preprocess({ suite, testRun }: { suite: Suite; testRun: TestRun }) {
    this.visit(suite, []);
    const steps = [...this.steps.values()];
    const wanted = steps.find(({ titlePath }) => titlePath === job.titlePath)?.workflow ?? 0;
    for (const test of suite.allTests()) if ((this.steps.get(test)?.workflow ?? -1) < wanted) testRun.exclude(test);
  }

  /** The first of many shards gets one group: the wanted workflow's first step, and all that share a worker with it. */
  onBegin(_: unknown, suite: Suite) {
    const ids = new Set(suite.allTests().map(({ id }) => id));
    const { areGroupsKnown } = this;
    const steps = [...this.steps].map(([{ id }, step]): Listed => ({
      ...step,
      areGroupsKnown,
      isInFirstShard: ids.has(id),
    }));
    writeFileSync(job.outputFile, JSON.stringify(steps));
  }

  onError({ message }: { message?: string }) {
    console.error(message);
  }

  private visit(suite: Suite, outer: Group[]): void {
    const found = suite.tests.map(({ title }) => NOTE.exec(title)).filter((note) => note !== null);
    if (suite.title === CONTROL_GROUP && found.length < NOTED_CALLS) this.areGroupsKnown = false;
    const group: Group = {
      id: this.groups++,
      title: suite.title ? `"${suite.title}"` : `at line ${suite.location?.line}`,
      options: found.flatMap(([, kind, names]) => (kind === 'use' ? names.split(',') : [])).filter(isUsers),
      modifier: found.find(([, kind]) => kind !== 'use')?.[1],
    };
    const groups = [...outer, group];
    for (const [index, marker] of suite.tests.entries()) {
      const [, workflow, number] = STEP_MARKER.exec(marker.title) ?? [];
      const test = suite.tests.at(index + 1);
      if (!workflow || !test || STEP_MARKER.test(test.title)) continue;
      const types = test.annotations.map(({ type }) => type);
      this.steps.set(test, {
        workflow: Number(workflow),
        number: Number(number),
        title: test.title,
        titlePath: JSON.stringify(test.titlePath().slice(3)),
        location: test.location,
        groups,
        isSkipped: types.includes('skip') || types.includes('fixme'),
        mayFail: types.includes('fail'),
      });
    }
    for (const inner of suite.suites) this.visit(inner, groups);
  }
}
