// The culprit command: finds the tests that make one test fail.
import { PlainError } from '../../../errors/messages';
import { inTemporaryFolder } from '../../../playwright/cli';
import type { Finding } from '../finding';
import { Investigation } from '../investigation';
import { checkSetUp, Lab } from '../lab';
import { configFileOf } from '../../../playwright/find-config';
import { inOrder } from '../plan';
import { poolChoice, type PoolChoice } from '../pool-choice';
import { Progress } from '../progress';
import { commandFor } from '../reproduce';
import { type Run, Runner } from '../runs/runner';
import { Suite, type SuiteTest } from '../suite';
import { nameOf } from '../wording';
import { describeCulprits, EXPLANATIONS } from './answers';
import { describeFinding, tryOtherAccounts } from './dirty-accounts';
import { hunt, type NoCulprit } from './hunt';
import { findTest, readRequest, type Request } from './request';
import { AccountWatch, type Attempt, FailsOnAccounts } from './watch-accounts';

export async function culprit(args: string[]): Promise<void> {
  const request = readRequest(args);
  const { filters, reset, shuffle } = request;
  const config = configFileOf(request.config);
  await inTemporaryFolder(async (folder) => {
    const pool = poolChoice(folder);
    // The web servers start for each run, which resets an application that keeps its data in memory.
    const runner = new Runner(folder, { config, filters, reset, args: [] });
    try {
      const { tests } = await runner.run('list', { workers: 1, args: shuffle ? [`--shuffle=${shuffle}`] : [] });
      await new CulpritSearch(
        runner,
        pool,
        new Suite(
          tests.toSorted((one, other) => one.phase - other.phase),
          'unit',
        ),
        findTest(tests, request),
        request,
      ).run();
    } finally {
      await runner.close();
    }
  });
}

class CulpritSearch {
  private readonly progress;
  private readonly accounts;
  private lab;

  constructor(
    private readonly runner: Runner,
    private readonly pool: PoolChoice,
    private readonly suite: Suite,
    private readonly victim: SuiteTest,
    private readonly request: Request,
  ) {
    this.progress = new Progress(runner);
    const inBlock = suite.idsOf(victim.unit);
    this.accounts = new AccountWatch(pool, inBlock, (label) => this.alone(label));
    this.lab = this.newLab();
  }

  async run(): Promise<void> {
    const { suite, victim } = this;
    console.log(
      `${nameOf(victim)}\nTests that run before it: ${suite.earlierAmong(suite.pieces, victim).flatMap((piece) => suite.testsOf(piece)).length}\n`,
    );
    const answer = await this.searchOnCleanAccounts();
    if (typeof answer === 'string') throw new PlainError(`\n${EXPLANATIONS[answer]}`);
    console.log(`\n${describeCulprits(answer, suite)}\n\nTo see it fail, run this in ${process.cwd()}:`);
    console.log(`  ${commandFor(answer.plan, this.lab, this.request)}`);
  }

  /** If pool accounts turn out to be dirty, searches again on new users, which every run gets clean. */
  private async searchOnCleanAccounts(): Promise<Finding | NoCulprit> {
    const answer = await this.search().catch((error: unknown) => {
      if (error instanceof FailsOnAccounts) return 'fails alone' as const;
      throw error;
    });
    const { failedOn } = this.accounts;
    if ((answer !== 'fails alone' && answer !== 'lasting damage') || failedOn.length === 0) return answer;

    const trials = {
      pool: this.pool.usernames(),
      leaveOut: this.pool.leaveOut,
      alone: (label: string) => this.alone(label),
    };
    const finding = await tryOtherAccounts(trials, failedOn);
    if (finding.kind !== 'passes on new users') {
      if (finding.kind !== 'passes on' && answer === 'lasting damage') return answer;
      throw new PlainError(`\n${describeFinding(finding)}`);
    }
    console.log(
      `\n${describeFinding(finding)}\nSearching again with new users, to find the test that leaves this data.\n`,
    );
    this.lab = this.newLab();
    const second = await this.search();
    if (second !== 'never fails') return second;
    throw new PlainError(`\nNo test of this suite broke it on a new user.\n${describeFinding(finding)}`);
  }

  private search(): Promise<Finding | NoCulprit> {
    const { workers, shuffle, reset } = this.request;
    const runWholeSuite = async () => {
      const args = shuffle ? [`--shuffle=${shuffle}`] : [];
      const label = `in the whole suite on ${workers} workers`;
      const only = this.suite.tests.map(({ id }) => id);
      return this.lab.remember(await this.watch(label, () => this.runner.run('all', { workers, args, only })), label);
    };
    const investigation = new Investigation(this.lab, reset !== undefined);
    return hunt(investigation, this.victim, { runWholeSuite, poolSize: () => this.pool.usernames().length });
  }

  private newLab(): Lab {
    const { workers, shuffle } = this.request;
    return new Lab(this.suite, this.runner, { workers, shuffle, around: (label, _, run) => this.watch(label, run) });
  }

  private async alone(label: string): Promise<Attempt> {
    return this.attemptOf(await this.lab.run(inOrder([this.victim.unit]), label));
  }

  private async watch(label: string, start: () => Promise<Run>): Promise<Run> {
    const run = await this.progress.show(label, start, (result) => this.resultOf(result));
    if (this.lab.failedIn(checkSetUp(run), this.victim) === undefined) {
      const remedy = 'The test was skipped or never reached. Remove its skip, or fix what fails before it.';
      throw new PlainError([...run.errors, remedy].join('\n'));
    }
    if (run.tests.every(({ unit }) => unit === this.victim.unit)) this.accounts.noteAlone(this.attemptOf(run));
    else await this.accounts.checkWithOthers(this.attemptOf(run));
    return run;
  }

  private attemptOf(run: Run): Attempt {
    return this.accounts.attemptOf(run, this.lab.failedIn(run, this.victim) === true);
  }

  private resultOf(run: Run): string {
    if (this.lab.failedIn(run, this.victim) === undefined) return 'does not run';
    const { fails, hadUser } = this.attemptOf(run);
    if (fails && !hadUser && this.pool.leftOut().length > 0) return 'gets no user';
    const own = run.outcomes.filter(({ test }) => test === this.victim.id);
    const failures = own.filter(({ status }) => status === 'failed').length;
    if (failures > 0 && failures < own.length) return `fails ${failures} of them`;
    return fails ? 'fails' : 'passes';
  }
}
