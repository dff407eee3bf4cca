// In Playwright's main process: gives the tests their ids, and keeps those of the plan, in its order.
import { createHash } from 'node:crypto';
import type { FullConfig, Suite, TestCase, TestRun } from '@playwright/test/reporter';
import { changeableProjects, groupTests } from '../../../reporter/sharding/groups';
import { piecesOf, type Point } from '../plan';
import { groupBy, ONE_WORKER, type SuiteTest, unique } from '../suite';
import type { Experiment, Selection } from './job';
import { layOut } from './project-copies';

/** One piece of the plan. */
export type Step = { stage: 'before' | 'held' | 'during'; tests: TestCase[]; hold?: { test: TestCase; point: Point } };

export function listTests(config: FullConfig, root: Suite, testRun: TestRun): Map<TestCase, SuiteTest> {
  const listed = new Map<TestCase, SuiteTest>();
  for (const project of root.suites) {
    const units = groupTests(project, (suite) => testRun.mode(suite) === 'serial');
    const unitOf = new Map(units.flatMap((tests) => tests.map((test) => [test, `u${idOf(tests[0])}`])));
    const locks = project.project()?.workers === 1 ? [ONE_WORKER + project.title] : [];
    const chains = chainsBefore(project.title, config);
    const place = { phase: Math.max(...chains.map(({ length }) => length)), dependencies: unique(chains.flat()) };
    for (const tests of groupTests(project, (suite) => testRun.mode(suite) !== 'parallel')) {
      for (const test of tests) {
        const ids = { id: `t${idOf(test)}`, unit: unitOf.get(test) ?? '', group: `g${idOf(tests[0])}` };
        const titles = test.titlePath().slice(3);
        listed.set(test, { ...ids, project: project.title, ...test.location, titles, locks, ...place });
      }
    }
  }
  return listed;
}

/**
 * Leaves out the set-up. A project may be depended on only so that another runs last, so a run of the whole suite takes
 * its tests for the suite's own, if they are selected and have others to run beside.
 */
export function withoutSetUp(
  listed: Map<TestCase, SuiteTest>,
  config: FullConfig,
  root: Suite,
  { plan, only }: Experiment,
) {
  const changeable = changeableProjects(config, root).map(({ title }) => title);
  const teardowns = config.projects.map(({ teardown }) => teardown);
  const rest = [...listed].filter(([, { project }]) => typeof plan === 'object' || !teardowns.includes(project));
  const isSelected = ({ id, project }: SuiteTest) =>
    config.filteredProjects.some(({ name }) => name === project) && (only?.includes(id) ?? true);
  const hasCompany = ({ phase, group }: SuiteTest) =>
    rest.some(([, other]) => other.phase === phase && other.group !== group);
  return new Map(
    rest.filter(
      ([, test]) => changeable.includes(test.project) || (plan === 'all' && isSelected(test) && hasCompany(test)),
    ),
  );
}

/** Playwright's own id differs between the copies of a project. */
function idOf(test: TestCase): string {
  const path = JSON.stringify(test.titlePath()).replaceAll('\\\\', '/');
  return createHash('sha256').update(path).digest('hex').slice(0, 9);
}

function chainsBefore(name: string, config: FullConfig): string[][] {
  const dependencies = config.projects.find((project) => project.name === name)?.dependencies ?? [];
  return [[], ...dependencies.flatMap((one) => chainsBefore(one, config).map((chain) => [...chain, one]))];
}

export function select(
  plan: Selection,
  listed: Map<TestCase, SuiteTest>,
  testRun: TestRun,
  isShuffled: boolean,
): Step[] {
  const all = [...listed];
  if (plan === 'list') for (const [test] of all) testRun.skip(test);
  if (typeof plan === 'string') {
    const groups = groupBy(all, ([, { group }]) => group);
    return groups.map((members) => ({ stage: 'during', tests: members.map(([test]) => test) }));
  }

  const matching = (id: string) => {
    // Release 0.2 printed Playwright's id of a test for its unit.
    const piece = all.find(([test]) => test.id === id)?.[1].unit ?? id;
    const matches = all.filter(([, { unit, group }]) => piece === unit || piece === group);
    if (matches.length > 0) return matches;
    throw new Error('A test of this command has been renamed, moved or removed. Search again to get a new command.');
  };
  const { projects, copyOf } = layOut(plan, (piece) => matching(piece)[0][1]);
  const steps = piecesOf(plan).map((piece, index): Step => {
    const matches = matching(piece);
    // With the user's own config there is one copy of each project.
    const copies = unique(matches.map(([test]) => test.parent.project()));
    const nth = projects.slice(0, copyOf[index]).filter((name) => name === projects[copyOf[index]]).length;
    const members = matches.filter(([test]) => test.parent.project() === (copies[nth] ?? copies[0]));
    const tests = members.map(([test]) => test);
    if (index < plan.before.length) return { stage: 'before', tests };
    const hold = plan.held.at(index - plan.before.length);
    if (!hold) return { stage: 'during', tests };
    const [test] = members.find(([test, { id }]) => hold.test === id || hold.test === test.id) ?? members[0];
    return { stage: 'held', tests, hold: { test, point: hold.point } };
  });

  const places = new Map(steps.flatMap(({ tests }, place) => tests.map((test) => [test, place])));
  const files = new Set([...places.keys()].map(({ location }) => location.file));
  for (const [test] of all.filter(([test]) => !places.has(test))) {
    // A shuffle places a file by its first test, so that must stay.
    if (isShuffled && files.has(test.location.file)) testRun.skip(test);
    else testRun.exclude(test);
  }
  if (!isShuffled) for (const project of unique([...places.keys()].map(projectSuiteOf))) sortEntries(project, places);
  return steps;
}

function projectSuiteOf(test: TestCase): Suite {
  let suite = test.parent;
  while (suite.type !== 'project' && suite.parent) suite = suite.parent;
  return suite;
}

/** Playwright hands out a project's tests in the order of `entries()`. */
function sortEntries(suite: Suite, places: Map<TestCase, number>): void {
  const placeOf = (entry: Suite | TestCase) => {
    const tests = entry.type === 'test' ? [entry] : entry.allTests();
    return Math.min(...tests.map((test) => places.get(test) ?? places.size), places.size);
  };
  suite.entries().sort((one, other) => placeOf(one) - placeOf(other));
  for (const inner of suite.suites) sortEntries(inner, places);
}
