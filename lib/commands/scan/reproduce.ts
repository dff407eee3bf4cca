// The command that shows a failure. It uses the project's own config.
import { builtFile } from '../built-file';
import { shellWord } from '../shell-word';
import type { Lab } from './lab';
import { isSequence, piecesOf, type Plan, wordsOf } from './plan';
import { RUN_ONCE } from './runs/runner';
import { type SuiteTest, unique } from './suite';
import { fromRoot, placeOf } from './wording';

/** The user's own options. */
type Given = { config?: string; modes?: string[]; filters: string[]; files?: string[] };

/** With no plan, it runs the whole suite on several workers. */
export function commandFor(
  plan: Plan | undefined,
  lab: Lab,
  { config, modes = [], filters, files = [] }: Given,
): string {
  const { suite, options } = lab;
  const start = [process.versions.pnp ? 'yarn' : 'npx', 'playwright', 'test'];
  const own = [...(config === undefined ? [] : [`--config=${fromRoot(config)}`]), ...modes];
  const command = (workers: number, ...more: string[]) =>
    [...start, `--workers=${workers}`, ...RUN_ONCE, ...own, ...more].map(shellWord).join(' ');
  if (!plan) return command(options.workers, ...files, ...filters);

  const tests = piecesOf(plan).flatMap((piece) => suite.testsOf(piece));
  const isNatural = lab.isInSuiteOrder(plan);
  const shuffle = isNatural && options.shuffle ? [`--shuffle=${options.shuffle}`] : [];
  const projects = unique(tests.flatMap(({ project }) => (project ? `--project=${project}` : [])));
  // Places read best, but tests can share a line, and Playwright takes a path for a pattern. Ids always work.
  const places = unique(tests.map(placeOf));
  const arePlain = places.every((place) => /^\w[\w./:-]*$/.test(place)) && selectsOnly(tests, suite.tests);
  if (isNatural && shuffle.length === 0 && arePlain) return command(1, ...places, ...projects);
  // One worker keeps what tests leave in its memory, but runs projects only in their own order.
  const workers = isSequence(plan) && (isNatural || projects.length < 2) ? 1 : piecesOf(plan).length;
  const reporters = ['--reporter=list', `--add-reporter=${builtFile('scan-reporter.cjs')}`];
  return command(workers, ...shuffle, ...projects, ...reporters, '--', ...wordsOf(plan));
}

/** Playwright takes a file's name as a pattern, which a longer name can match too. */
function selectsOnly(chosen: SuiteTest[], all: SuiteTest[]): boolean {
  const matches = (test: SuiteTest) =>
    chosen.some(({ project }) => project === test.project) &&
    chosen.some(({ file, line }) => line === test.line && fromRoot(test.file).includes(fromRoot(file)));
  return all.filter(matches).length === chosen.length;
}
