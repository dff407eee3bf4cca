// On a Playwright that is newer than the tested one, tries the behaviours whose change would otherwise be silent.
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { JSONReport, JSONReportSuite } from '@playwright/test/reporter';
import { playwrightChanged } from '../../../playwright/changed';
import { inTemporaryFolder } from '../../../playwright/cli';
import { installedPlaywright, isUntested, TESTED_PLAYWRIGHT } from '../../../playwright/version';
import { listFiles } from '../../list-files';
import { type Checklist, Skipped } from '../checklist';
import { FILES, GROUPS } from './protocol';
import { runTrial } from './run-trial';

const REFUSED_REPLAY = 'sets locale for only one of them';
const WARNING = /(?<=\[lanes\] ).*does not behave as playwright-lanes expects.*\n.*/g;

export async function checkNewerPlaywright(list: Checklist): Promise<void> {
  if (!isUntested(installedPlaywright())) return;
  // Git names files by their real paths, and the temporary folder may be behind a link.
  await inTemporaryFolder((folder) => checkIn(realpathSync.native(folder), list));
}

async function checkIn(folder: string, list: Checklist): Promise<void> {
  const password = randomUUID();
  const shown = (text: string) => stripVTControlCharacters(text).replaceAll(password, '***');
  let run: Awaited<ReturnType<typeof runTrial>> = { output: '' };
  let groups: JSONReportSuite[] = [];
  const title = `Playwright ${installedPlaywright()}, which is newer than ${TESTED_PLAYWRIGHT}, runs a trial project`;
  const hasRun = await list.check(title, async () => {
    run = await runTrial(folder, password);
    const file = path.join(folder, FILES.json);
    const spec = existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as JSONReport).suites.at(0) : undefined;
    // The test outside the groups only signs in. If that fails, the others have nothing to add.
    const problem = spec ? errorIn(spec) : run.output;
    if (problem !== undefined) throw new Error(shown(problem));
    groups = spec?.suites ?? [];
  });
  if (!hasRun) return;

  const expectThat = (holds: boolean, consequence: string, details = '') => {
    if (!holds) throw new Error(`${shown(details)}\n${playwrightChanged(consequence)}`);
  };
  const textsIn = (start: string) =>
    Promise.all(listFiles(folder, start).map((name) => textOf(readFileSync(path.join(folder, name)))));
  await list.check('no report holds a password', async () => {
    const [json, blob = ''] = [...(await textsIn(FILES.json)), ...(await textsIn(FILES.blob))];
    expectThat(blob.includes('Sign in as trial'), 'its reports cannot be searched');
    expectThat(![run.output, json, blob].join().includes(password), 'reports can show passwords');
  });
  await list.check('no trace holds a password', async () => {
    const traces = [...(await textsIn(FILES.traces)), ...(await textsIn('output'))].join();
    expectThat(!traces.includes(password), 'traces can show passwords');
    expectThat(traces.includes('Type ***'), "traces are lost, or lack the hooks' calls");
  });
  for (const title of Object.values(GROUPS)) {
    await list.check(title, () => {
      const error = errorIn(groups.find((group) => group.title === title));
      const holds = title === GROUPS.replay ? error?.includes(REFUSED_REPLAY) === true : error === undefined;
      expectThat(holds, 'tests cannot rely on this', error?.split('\n', 1)[0]);
    });
  }
  await list.check('--only-changed notices a changed table', () => {
    if (run.changed === undefined) throw new Skipped('It needs Git, which could not make a repository.');
    expectThat(run.changed.includes('reads a table'), '--only-changed can leave tests out');
  });
  await list.check("the engine's own checks notice no change", () => {
    const warnings = new Set(shown(`${run.output}\n${run.changed}`).match(WARNING));
    if (warnings.size > 0) throw new Error([...warnings].join('\n'));
  });
}

/** Undefined if the suite's own tests have all passed. */
function errorIn(suite: JSONReportSuite | undefined): string | undefined {
  const results = suite?.specs.flatMap(({ tests }) => tests.map((test) => test.results.at(0))) ?? [undefined];
  const others = results.filter((result) => result?.status !== 'passed');
  return others.length === 0 ? undefined : (others[0]?.error?.message ?? 'A test did not run.');
}

/** Archives are unpacked, also those within archives, and whatever looks like Base64 is decoded as well. */
async function textOf(data: Uint8Array): Promise<string> {
  const text = Buffer.from(data).toString();
  const decoded = () => (text.match(/[\w+/]{40,}/g) ?? []).map((part) => Buffer.from(part, 'base64').toString());
  if (!text.startsWith('PK\x03\x04')) return [text, ...decoded()].join();
  const { unzipSync } = await import('fflate');
  return (await Promise.all(Object.values(unzipSync(data)).map(textOf))).join();
}
