import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { FullConfig, Reporter, Suite, TestCase, TestRun } from '@playwright/test/reporter';
import { changeableProjects, groupTests } from '../sharding/groups';

export type Seen = {
  id: string;
  /** The id of the first test of its serial block, or its own. */
  unit: string;
  project: string;
  file: string;
  line: number;
  title: string;
  outcome: 'passed' | 'failed' | 'skipped';
};

/**
 * Runs only the chosen units: those in the culprit command's folder, or else the ids after `--`.
 * It chooses by id because `--test-list` and `--grep` cannot name every title exactly.
 */
export default class ChosenUnits implements Reporter {
  private readonly folder = process.env.LANES_CULPRIT_FOLDER;
  private readonly units = new Map<TestCase, string>();
  private readonly started = new Set<TestCase>();

  // eslint-disable-next-line @typescript-eslint/require-await -- Playwright's signature wants a promise.
  async preprocess({ config, suite, testRun }: { config: FullConfig; suite: Suite; testRun: TestRun }) {
    const chosen = this.folder
      ? (JSON.parse(readFileSync(path.join(this.folder, 'chosen.json'), 'utf8')) as string[] | 'all')
      : config.argv;
    for (const project of changeableProjects(config, suite)) {
      for (const tests of groupTests(project, (group) => testRun.mode(group) === 'serial')) {
        const unit = tests[0]?.id ?? '';
        for (const test of tests) {
          this.units.set(test, unit);
          // Skipped and not excluded: leaving tests out can change the order of the rest.
          if (chosen !== 'all' && !chosen.includes(unit)) testRun.skip(test);
        }
      }
    }
  }

  onTestBegin(test: TestCase) {
    this.started.add(test);
  }

  onEnd() {
    if (!this.folder) return;
    const seen = [...this.started].flatMap((test): Seen[] => {
      const unit = this.units.get(test);
      const [, project = '', , ...titles] = test.titlePath();
      const { file, line } = test.location;
      // The first attempt, since a spec can ask for retries whatever the command line says.
      const status = test.results[0]?.status;
      const outcome = status === 'skipped' ? status : status === test.expectedStatus ? 'passed' : 'failed';
      return unit ? [{ id: test.id, unit, project, file, line, title: titles.join(' › '), outcome }] : [];
    });
    writeFileSync(path.join(this.folder, 'seen.json'), JSON.stringify(seen));
  }
}
