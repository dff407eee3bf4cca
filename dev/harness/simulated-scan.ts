// The whole scan in this process, with functions in place of Playwright and of the application. A real scan starts
// Playwright 10 to 30 times, so the cases that only test its decisions are run here.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { mock } from 'node:test';
import { type Hold, inOrder, type Plan } from '../../lib/commands/scan/plan';
import { describeReply, describeRequest } from '../../lib/commands/scan/probe/exchange';
import { hashOf } from '../../lib/commands/scan/probe/protocol';
import type { Outcome } from '../../lib/commands/scan/runs/job';
import type { Run } from '../../lib/commands/scan/runs/runner';
import { Scan } from '../../lib/commands/scan/scan';
import type { SuiteTest } from '../../lib/commands/scan/suite';
import { scratchFolder } from './processes';
import { readScan, summaryOf } from './scan';

/** A route is a method and a path, such as `PUT settings`. With the method `LISTEN`, it opens a stream. */
export type Request = [route: string, body?: object];
/** A number is the status of a refusal. */
export type Reply = Record<string, unknown> | number;
/** Yields each request, gets its reply, and throws to fail. */
export type Body = () => Generator<Request, void, Reply>;
export type Application = { answer(...request: Request): Reply; reset(): void };

type Parameter = ConstructorParameters<typeof Scan>;

/** The simulated time that a request takes. */
const REQUEST_MS = 100;

/** Stands in for the scan's `Runner`. The tests of a parallel run happen not to overlap, as with most real clashes. */
class SimulatedRunner {
  readonly progress = { text: '', failed: [] };
  private readonly tests: SuiteTest[];
  private now = 0;

  constructor(
    private readonly bodies: Record<string, Body>,
    private readonly application: Application,
    private readonly canReset: boolean,
    file: string,
  ) {
    this.tests = Object.keys(bodies).map((title, at) => {
      const ids = { id: `t${at}`, unit: `u${at}`, group: `g${at}` };
      const place = { project: '', file, line: at + 1, column: 1, phase: 0, dependencies: [] };
      return { ...ids, ...place, titles: [title], locks: [] };
    });
  }

  startServers() {
    return Promise.resolve({ env: {}, addresses: ['http://shop.test'], hasLateServers: false, isPerWorker: false });
  }

  reset(): Promise<void> {
    if (this.canReset) this.application.reset();
    return Promise.resolve();
  }

  async run(selection: Plan | 'all' | 'list'): Promise<Run> {
    const run: Run = { tests: [], outcomes: [], notBegun: [], setUp: [], errors: [], ms: 0 };
    if (selection === 'list') return { ...run, tests: this.tests };
    await this.reset();
    const plan = selection === 'all' ? inOrder(this.tests.map(({ group }) => group)) : selection;
    const began = this.now;
    for (const piece of plan.before) this.play(piece, run).next();
    const held = plan.held.map((hold) => this.play(hold.piece, run, hold));
    for (const playing of held) playing.next();
    for (const piece of plan.during) this.play(piece, run).next();
    for (const playing of held.toReversed()) playing.next();
    return { ...run, ms: this.now - began };
  }

  /** Runs a test and adds its outcome to the run. It yields once, if it comes to the point of `hold`. */
  private *play(piece: string, run: Run, hold?: Hold): Generator<void> {
    const test = this.tests[Number(piece.slice(1))];
    const outcome = newOutcome(test, ++this.now);
    run.tests.push(test);
    run.outcomes.push(outcome);
    const body = this.bodies[test.titles[0]]();
    try {
      for (let step = body.next(); !step.done;) {
        const reply = this.send(step.value, outcome);
        if (hold && isAt(hold, outcome)) {
          const from = this.now;
          yield;
          outcome.held = { from, to: ++this.now };
        }
        step = body.next(reply);
      }
    } catch (error) {
      Object.assign(outcome, { status: 'failed', error: String(error).split('\n')[0] });
    }
    outcome.ended = ++this.now;
  }

  private send([route, body]: Request, outcome: Outcome): Reply {
    this.now += REQUEST_MS;
    const reply = this.application.answer(route, body);
    const [method, name] = route.split(' ');
    const isStream = method === 'LISTEN';
    const exchange = describeRequest({ method: isStream ? 'GET' : method, url: `/api/${name}`, body });
    if (isStream) {
      exchange.seems = 'stream';
      outcome.blindSpots.push('stream');
    }
    exchange.reply = typeof reply === 'number' ? describeReply(reply, '') : describeReply(200, JSON.stringify(reply));
    outcome.exchanges.push(exchange);
    return reply;
  }
}

function newOutcome({ id }: SuiteTest, began: number): Outcome {
  const notes = { usernames: [], locks: [], exchanges: [], blindSpots: [] };
  return { test: id, status: 'passed', error: '', worker: 0, hooks: '', began, ended: began, bodyMs: 0, ...notes };
}

function isAt({ point }: Hold, { exchanges }: Outcome): boolean {
  if ('ms' in point) throw new Error('A simulated test cannot be held by the clock.');
  const alike = exchanges.filter(({ name }) => hashOf(name) === point.request);
  return alike.length === point.nth && alike.at(-1) === exchanges.at(-1);
}

/** `spec` is a file with a line for each test, in which `fix` writes its locks. */
export async function simulateScan(
  bodies: Record<string, Body>,
  application: Application,
  { canReset = false, fix = false } = {},
) {
  const folder = scratchFolder('simulated');
  const spec = path.join(folder, 'shop.spec.ts');
  const lines = Object.keys(bodies).map((title) => `test('${title}', () => {});\n`);
  writeFileSync(spec, lines.join(''));
  const runner = new SimulatedRunner(bodies, application, canReset, spec);
  const choices = { reset: canReset ? 'reset' : undefined, json: path.join(folder, 'scan.json'), fix };
  const options = { workers: 4, filters: [], files: [], modes: [], isThorough: false, ...choices };
  const scan = new Scan(runner as unknown as Parameter[0], options as unknown as Parameter[1], () => 0);

  let output = '';
  const cwd = process.cwd();
  mock.method(console, 'log', (text: string) => (output += `${text}\n`));
  mock.method(process.stdout, 'write', (text: string) => Boolean((output += text)));
  process.chdir(folder);
  const code = await scan.run().finally(() => {
    process.chdir(cwd);
    mock.restoreAll();
  });
  const json = readScan(folder);
  return { code, output, spec, ...json, summary: summaryOf(json) };
}
