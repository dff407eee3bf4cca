// `step()` sees only a body, and a worker sees only the tests that it was told to run. To learn the titles of the
// steps left out, and which are declared with test.skip, Playwright is asked to list the file. In that listing each
// `step()` declares a marker test, which lands just before the test that it is the body of.
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { TestInfo } from '@playwright/test';
import type { JSONReport, JSONReportSuite } from '@playwright/test/reporter';
import { PlainError } from '../errors/messages';
import { inTemporaryFolder, runPlaywright } from '../playwright/cli';

const MARKER = /^lanes marker (\d+) (\d+)$/;

export type Declaration = { title: string; isSkipped: boolean; mayFail: boolean; location: Location };
type Location = { file: string; line: number; column: number };
type Listed = Declaration & { workflow: string; number: number; titlePath: string };

/** A file is listed once in a worker, however many workflows it has. */
const listings = new Map<string, Promise<JSONReport>>();

export function markStep(test: (title: string, body: () => void) => void, workflow: number, step: number): void {
  if (process.env.LANES_LISTING) test(`lanes marker ${workflow} ${step}`, () => {});
}

/** The steps of the running test's workflow, by their number in it. */
export async function declarationsFor(testInfo: TestInfo): Promise<Map<number, Declaration>> {
  const file = path.resolve(testInfo.config.rootDir, testInfo.titlePath[0] ?? '');
  const listing = listings.get(file) ?? inTemporaryFolder((folder) => list(file, folder));
  listings.set(file, listing);
  const report = await listing;
  const steps = report.suites.flatMap((suite) => stepsIn(suite, [], path.dirname(file)));
  const titlePath = JSON.stringify(testInfo.titlePath.slice(1));
  const workflow = steps.find((step) => step.titlePath === titlePath)?.workflow;
  return new Map(steps.filter((step) => step.workflow === workflow).map((step) => [step.number, step]));
}

function stepsIn(suite: JSONReportSuite, titles: string[], folder: string): Listed[] {
  const steps = suite.specs.flatMap((marker, index): Listed[] => {
    const [, workflow, number] = MARKER.exec(marker.title) ?? [];
    const spec = suite.specs[index + 1];
    if (!workflow || !spec || MARKER.test(spec.title)) return [];
    const types = spec.tests.flatMap(({ annotations }) => annotations.map(({ type }) => type));
    const { title, line, column } = spec;
    const location = { file: path.resolve(folder, spec.file), line, column };
    const isSkipped = types.includes('skip') || types.includes('fixme');
    const titlePath = JSON.stringify([...titles, title]);
    return [
      { workflow, number: Number(number), title, titlePath, location, isSkipped, mayFail: types.includes('fail') },
    ];
  });
  const inner = (suite.suites ?? []).flatMap((one) => stepsIn(one, [...titles, one.title].filter(Boolean), folder));
  return [...steps, ...inner];
}

/** With a config of its own, so that the project's filters hide nothing. */
async function list(file: string, folder: string): Promise<JSONReport> {
  const configFile = path.join(folder, 'playwright.config.cjs');
  const outputFile = path.join(folder, 'list.json');
  const exactly = `^${file.replace(/[^\w]/g, '\\$&')}$`;
  const config = { testDir: path.dirname(file), reporter: [['json']] };
  writeFileSync(
    configFile,
    `module.exports = { ...${JSON.stringify(config)}, testMatch: RegExp(${JSON.stringify(exactly)}) };`,
  );
  const env = { LANES_LISTING: '1', PLAYWRIGHT_JSON_OUTPUT_FILE: outputFile, PW_TEST_REPORTER: '' };
  const { succeeded, output } = await runPlaywright(['test', '--list', '-c', configFile], { env, timeout: 120_000 });
  if (!succeeded) throw new PlainError(`The earlier steps of this workflow could not be listed. ${output}`);
  return JSON.parse(readFileSync(outputFile, 'utf8')) as JSONReport;
}
