import path from 'node:path';
import type { FullConfig, Reporter, Suite, TestCase, TestRun } from '@playwright/test/reporter';
import { settingsBeside } from '../settings/run-environment';
import { forgetFailures } from '../state/run-state';
import { changeableProjects, groupTests } from './sharding/groups';
import { plan } from './sharding/planner';
import { stampPlan } from './sharding/stamps';
import { readTimings, timingKey, type Timings } from './sharding/timings-file';
import { writeTimeline } from './timeline/write-timeline';

/** Writes the timeline, and balances `--shard=i/n` by recorded durations. With none, Playwright splits by count. */
export default class LanesReporter implements Reporter {
  private begun?: { config: FullConfig; suite: Suite };
  /** Unknown in `merge-reports`, which calls no `preprocess`, and whose projects have the paths of other machines. */
  private outputDir?: string;

  printsToStdio() {
    return false;
  }

  // eslint-disable-next-line @typescript-eslint/require-await -- Playwright's signature wants a promise.
  async preprocess({ config, suite, testRun }: { config: FullConfig; suite: Suite; testRun: TestRun }) {
    const { shard, configFile, metadata } = config;
    this.outputDir = config.projects.at(0)?.outputDir;
    if (!shard) return;
    const timings = readTimings(settingsBeside(configFile).timingsFile);
    if (!timings) return stampPlan(metadata, shard, [idsOf(suite.allTests())]);

    const units = unitsOf(changeableProjects(config, suite), testRun, timings);
    const shards = plan(units, shard.total).map(({ units }) => units.flatMap((unit) => unit.tests));
    stampPlan(metadata, shard, shards.map(idsOf));
    testRun.skipSharding();
    for (const test of shards.toSpliced(shard.current - 1, 1).flat()) testRun.exclude(test);
  }

  onBegin(config: FullConfig, suite: Suite) {
    forgetFailures();
    this.begun = { config, suite };
  }

  onEnd() {
    if (this.begun) writeTimeline(this.begun.config, this.begun.suite, this.outputDir ?? path.resolve('test-results'));
  }
}

const idsOf = (tests: TestCase[]) => tests.map((test) => test.id);

/**
 * The groups of tests that must share a shard, each with the times that it adds to that shard. Playwright hands out
 * work in the order of the projects. So a project with a `workers` limit starts when the unlimited ones before it are
 * done, and then runs beside those after it.
 */
function unitsOf(projects: Suite[], testRun: TestRun, timings: Timings) {
  const workersOf = (project: Suite) => Math.min(timings.workers, project.project()?.workers ?? Infinity);
  const limited = projects.filter((project) => workersOf(project) < timings.workers);
  return projects.flatMap((project, position) => {
    const shares = limited.map((other) => {
      if (other === project) return 1 / workersOf(project);
      return !limited.includes(project) && position < projects.indexOf(other) ? 1 / timings.workers : 0;
    });
    const duration = durationsIn(project, timings);
    return groupTests(project, (suite) => testRun.mode(suite) !== 'parallel').map((tests) => {
      const total = sum(tests.map(duration));
      return { tests, times: [1 / timings.workers, ...shares].map((share) => total * share) };
    });
  });
}

function durationsIn(project: Suite, timings: Timings): (test: TestCase) => number {
  const recorded = (test: TestCase) => timings.tests[timingKey(test.titlePath().slice(1))];
  const known = project.allTests().flatMap((test) => recorded(test) ?? []);
  const guess = mean(known) ?? mean(Object.values(timings.tests)) ?? 1;
  // Never 0, or tests that were recorded as instant would all land on one shard.
  return (test) => (test.expectedStatus === 'skipped' ? 0 : Math.max(1, recorded(test) ?? guess));
}

const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);
const mean = (numbers: number[]) => (numbers.length > 0 ? sum(numbers) / numbers.length : undefined);
