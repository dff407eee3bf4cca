// `step()` sees only a body, and a worker sees only the tests that it was told to run. To learn the titles of the
// steps left out, and how they were declared, Playwright is asked to list the file. In that listing each `step()`
// declares a marker test, which lands just before the test that it is the body of.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import type { FullConfig, TestInfo, TestType } from '@playwright/test';
import { PlainError } from '../errors/messages';
import { inTemporaryFolder, runPlaywright } from '../playwright/cli';
import { writeDerivedConfig } from '../playwright/derived-config';
import { currentJob, findJob, type Job } from '../playwright/job';

export const STEP_MARKER = /^lanes marker (\d+) (\d+)$/;
/** The title of a group that makes each call that the listing must notice, which shows whether it still does. */
export const CONTROL_GROUP = 'lanes control';

/** A `describe` around a step. `modifier` is 'skip', 'fixme' or 'fail', if it calls that with a callback. */
export type Group = { id: number; title: string; options: string[]; modifier?: string };

export type Declaration = {
  title: string;
  location: { file: string; line: number; column: number };
  groups: Group[];
  /** False if the listing has missed a call of the control group, so that `groups` may lack options or a modifier. */
  areGroupsKnown: boolean;
  isSkipped: boolean;
  mayFail: boolean;
  /** Steps for which this differs run in different workers. */
  isInFirstShard: boolean;
};
export type Listed = Declaration & { workflow: number; number: number; titlePath: string };
export type ListingJob = Job & { name: 'listing'; file: string; titlePath: string; outputFile: string };

/** The last listing of each file, which usually serves all of its workflows. */
const listings = new Map<string, Listed[]>();

export function markStep<Test extends object, Worker extends object>(
  test: TestType<Test, Worker>,
  workflow: number,
  step: number,
): void {
  if (!findJob<ListingJob>('listing')) return;
  if (step === 0) {
    test.describe(CONTROL_GROUP, () => {
      test('keeps the group in the listing', () => {});
      test.use({});
      for (const modifier of ['skip', 'fixme', 'fail'] as const) test[modifier](() => false);
    });
  }
  test(`lanes marker ${workflow} ${step}`, () => {});
}

/** The steps of the running test's workflow, by their number in it. */
export async function declarationsFor(testInfo: TestInfo): Promise<Map<number, Declaration>> {
  const file = path.resolve(testInfo.config.rootDir, testInfo.titlePath[0] ?? '');
  const titlePath = JSON.stringify(testInfo.titlePath.slice(1));
  const ownSteps = () => {
    const steps = listings.get(file) ?? [];
    const workflow = steps.find((step) => step.titlePath === titlePath)?.workflow;
    return steps.filter((step) => step.workflow === workflow);
  };
  if (!ownSteps().some(({ isInFirstShard }) => isInFirstShard)) {
    listings.set(file, await inTemporaryFolder((folder) => list({ file, titlePath }, testInfo.config, folder)));
  }
  return new Map(ownSteps().map((step) => [step.number, step]));
}

async function list(
  wanted: Pick<ListingJob, 'file' | 'titlePath'>,
  run: FullConfig,
  folder: string,
): Promise<Listed[]> {
  // Under a command, the run's config is itself a derived one, and would not load without that command's job.
  const originalConfig = currentJob()?.originalConfig ?? run.configFile;
  const job: ListingJob = { name: 'listing', ...wanted, originalConfig, outputFile: path.join(folder, 'list.json') };
  const configFile = writeDerivedConfig(folder, 'listing-reporter.cjs');
  const { tsconfig } = parseArgs({ args: run.argv, options: { tsconfig: { type: 'string' } }, strict: false }).values;
  const env = { PW_TEST_REPORTER: '' };
  const args = ['test', '--list', '--shard=1/10000', '-c', configFile, ...(tsconfig ? [`--tsconfig=${tsconfig}`] : [])];
  const { succeeded, output } = await runPlaywright(args, { job, env, timeout: 120_000 });
  if (!succeeded) throw new PlainError(`The earlier steps of this workflow could not be listed. ${output}`);
  return JSON.parse(readFileSync(job.outputFile, 'utf8')) as Listed[];
}
