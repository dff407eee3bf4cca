import type { Seen } from '../culprit/reporter';
import { findTest, readRequest } from '../culprit/request';
import { runUnits, type Run } from '../culprit/runs';
import { investigate } from '../culprit/search';
import { EXPLANATIONS, isPlain, nameOf, placeOf } from '../culprit/wording';
import { inTemporaryFolder } from '../playwright/cli';
import { builtFile } from './built-file';

const REPORTERS = ['--reporter=dot', `--add-reporter=${builtFile('culprit-reporter.cjs')}`];

export function culprit(args: string[]): Promise<void> {
  const request = readRequest(args);
  return inTemporaryFolder((folder) => search(request, folder));
}

async function search(request: ReturnType<typeof readRequest>, folder: string): Promise<void> {
  const inOrder = ['--workers=1', '--retries=0', '--max-failures=0'];
  if (request.shuffle) inOrder.push(`--shuffle=${request.shuffle}`);
  const run = (chosen: string[] | 'all', args: string[]) =>
    runUnits(folder, chosen, [...inOrder, ...REPORTERS, '--repeat-each=1', ...args]);
  const projects = request.projects.map((name) => `--project=${name}`);

  // With every test skipped, a run shows their order.
  const { seen: suite, output } = await run([], projects);
  if (suite.length === 0) throw new Error(`${output}\n\nPlaywright reached no test. Mend the error above first.`);
  const victim = findTest(suite, request);
  const units = [...new Set(suite.map((test) => test.unit))];
  const earlier = units.slice(0, units.indexOf(victim.unit));
  const testsOf = (chosen: string[]) => suite.filter((test) => chosen.includes(test.unit));
  console.log(`${nameOf(victim)}\nTests that run before it: ${testsOf(earlier).length}\n`);

  let runs = 0;
  const trial = async (label: string, chosen: string[] | 'all', args: string[] = []) => {
    process.stdout.write(`Run ${++runs}, ${label}: `);
    const result = await run(chosen, [...projects, ...args]);
    const failed = failedIn(result, victim);
    console.log(failed === undefined ? 'does not run' : failed ? 'fails' : 'passes');
    if (failed !== undefined) return failed;
    throw new Error(
      `${result.output}\n\nThe test was skipped or never reached. Remove its skip, or mend the error above.`,
    );
  };
  const verdict = await investigate(
    earlier,
    (chosen) => trial(chosen.length ? `after ${testsOf(chosen).length} of them` : 'alone', [...chosen, victim.unit]),
    () => trial(`in the whole suite on ${request.workers} workers`, 'all', [`--workers=${request.workers}`]),
  );
  if (verdict.kind !== 'culprits') throw new Error(`\n${EXPLANATIONS[verdict.kind]}`);
  console.log(['\nThe test passes alone, and fails after:', ...testsOf(verdict.culprits).map(nameOf)].join('\n  '));

  // Places read best, but tests can share a line and a shell can mangle a path. Ids always work.
  const chosen = [...verdict.culprits, victim.unit];
  const tests = testsOf(chosen);
  const theirProjects = tests.flatMap(({ project }) => (project ? `--project=${project}` : []));
  const byPlace = [...new Set([...tests.map(placeOf), ...theirProjects])];
  const byId = [...(projects.every(isPlain) ? projects : []), ...REPORTERS, '--', ...chosen];
  const check = byPlace.every(isPlain) ? await run('all', byPlace) : undefined;
  const args = check && failedIn(check, victim) && idsOf(check.seen) === idsOf(tests) ? byPlace : byId;
  console.log(`\nTo see it fail, run this in ${process.cwd()}:`);
  console.log(`  npx playwright test ${[...inOrder, ...args].join(' ')}`);
}

/** Undefined when the test did not run. A serial block fails as one, since a failed step cancels the rest. */
function failedIn({ seen }: Run, victim: Seen): boolean | undefined {
  const own = seen.find((test) => test.id === victim.id);
  if (own && own.outcome !== 'skipped') return own.outcome === 'failed';
  return seen.some((test) => test.unit === victim.unit && test.outcome === 'failed') || undefined;
}

const idsOf = (tests: Seen[]) => tests.map((test) => test.id).join();
