import path from 'node:path';
import type { TestInfo } from '@playwright/test';
import { privateFolder, readIfThere } from './files';
import { appendFileSync } from './retrying-fs';

type Test = Pick<TestInfo, 'parallelIndex' | 'workerIndex' | 'titlePath' | 'line'> & { project: { name: string } };

/** A worker's slot, and the test that begins in it. With no test, the slot's test has ended. */
type Mark = [slot: number, test?: string];

/** One file to which all workers of a run append. The order of its lines shows what overlapped, with no clock. */
export class RunningTests {
  private readonly file: string;
  private current?: Test;

  constructor(appFolder: string, run: string) {
    this.file = path.join(privateFolder(appFolder, 'runs', run), 'running-tests');
  }

  begin(test: Test): void {
    const [file, ...titles] = test.titlePath;
    const project = test.project.name ? [`[${test.project.name}]`] : [];
    const name = [...project, `${file}:${test.line}`, ...titles].join(' › ').replaceAll('\n', ' ');
    this.append([test.parallelIndex, `${name} (worker ${test.workerIndex})`]);
    this.current = test;
  }

  /** Tells a failed test's report what ran beside it, if anything did. */
  end({ status, expectedStatus, attachments }: Pick<TestInfo, 'status' | 'expectedStatus' | 'attachments'>): void {
    if (!this.current) return;
    const slot = this.current.parallelIndex;
    const beside = status === expectedStatus ? [] : this.beside(slot);
    if (beside.length > 0) {
      const body = Buffer.from(`${beside.join('\n')}\n`);
      attachments.push({ name: 'tests that ran at the same time', contentType: 'text/plain', body });
    }
    this.append([slot]);
    this.current = undefined;
  }

  /** The other workers' tests that have run at any moment since this worker's test began, in the order of their starts. */
  private beside(own: number): string[] {
    // The last piece is empty, or a line that is still being written.
    const lines = (readIfThere(this.file) ?? '').split('\n').slice(0, -1);
    const marks = lines.map((line) => JSON.parse(line) as Mark);
    const start = marks.findLastIndex(([slot]) => slot === own);
    // By slot, so that the test of a worker that crashed ends when its replacement begins one.
    const latest = new Map(marks.slice(0, start).map(([slot], index) => [slot, index]));
    return marks.flatMap(([slot, test], index) =>
      test && slot !== own && (index > start || latest.get(slot) === index) ? test : [],
    );
  }

  private append(mark: Mark): void {
    appendFileSync(this.file, `${JSON.stringify(mark)}\n`, { mode: 0o600 });
  }
}
