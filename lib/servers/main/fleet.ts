// All the servers of a run. Each starts when its worker first asks for it, so a run has no more than it needs.
import path from 'node:path';
import type { FullConfig } from '@playwright/test';
import { debugLog, passingOver } from '../../errors/debug-log';
import { PlainError, warn } from '../../errors/messages';
import { playwrightChanged } from '../../playwright/changed';
import { loadDriver } from '../../playwright/driver';
import { currentJob } from '../../playwright/job';
import { isUiMode } from '../../settings/settings';
import { oneAtATime } from '../../state/one-at-a-time';
import { describeServer, given, type Plan, withVariables } from '../plan';
import { isSetUp } from '../project-order';
import { startRisksOf } from '../start-risks';
import type { RestoreMode, ServerCalls, ServerPerWorkerOptions, Visit } from '../types';
import { Commands } from './commands';
import { ServerData } from './data';
import { type Place, RunningServer } from './running-server';
import { ServerSummary } from './summary';

/** `visits` are the tests that have begun since the server got its data. It is undefined until then. */
type Member = { server: RunningServer; inOrder: ReturnType<typeof oneAtATime>; visits?: Visit[] };

const log = debugLog('servers');

export class Fleet implements ServerCalls {
  readonly summary = new ServerSummary();
  readonly data: ServerData;
  private readonly place: Place;
  private readonly members = new Map<number, Member>();
  /** Undefined while a set-up may still change the first server's data. */
  private seeded?: Promise<boolean>;
  private risks?: string[];
  private failure?: Error;
  private isClosed = false;

  constructor(
    readonly options: ServerPerWorkerOptions,
    private readonly plan: Plan,
    private readonly config: FullConfig,
  ) {
    const configFile = currentJob()?.originalConfig ?? config.configFile ?? path.resolve('config');
    this.data = new ServerData(options, plan, configFile);
    const logFolder = path.join(config.filteredProjects[0].outputDir, 'server-logs');
    this.place = { commands: new Commands(), configDir: path.dirname(configFile), logFolder };
  }

  /** Nothing shows that the application keeps its data apart for each server. */
  get mayShareData(): boolean {
    return (
      this.member(0).server.described.processes.length > 0 &&
      !this.options.copyData &&
      this.data.namesOf(0).length === 0
    );
  }

  async begin(): Promise<void> {
    const { build, seed } = this.options;
    const first = this.member(0);
    await this.data.removeLeftovers();
    if (build && !loadDriver().isBuilt) {
      const env = withVariables(this.plan.originals, () => ({ ...process.env }));
      await first.server.runToEnd('build', build, env);
    }
    await this.data.clear(0);
    first.visits = [];
    if (seed) await first.server.runToEnd('seed', seed, process.env);
    const { projects } = this.config;
    const hasSetUp = given.hasGlobalSetup || projects.some(({ name }) => isSetUp(name, projects));
    // With no set-up to wait for, the data is ready now, and the first server can start together with the others.
    if (!hasSetUp) await (this.seeded = this.data.copy(0, 'seeded').then(() => true));
    const starting = this.withServer(0, (member) => this.start(member));
    if (given.hasGlobalSetup) await starting;
    else starting.catch(passingOver('starting the first server ahead of its worker'));
  }

  async prepare({ index, isSetUp, visit }: Parameters<ServerCalls['prepare']>[0]) {
    // UI mode can run the set-up again.
    if (isSetUp) this.seeded = undefined;
    if (!isSetUp && !this.members.get(index)?.visits) log(`server ${index} waits for the seeded data`);
    const hasCopy = !isSetUp && (await (this.seeded ??= this.keepSeededData()));
    return this.withServer(index, async (member) => {
      const { server } = member;
      if (!member.visits && !hasCopy)
        throw new PlainError(playwrightChanged(`server ${index} has no data to start from`));
      await this.start(member);
      if (visit && !isSetUp && member.visits?.at(-1)?.unit !== visit.unit) member.visits?.push(visit);
      return { log: server.log, size: server.logSize };
    });
  }

  /** Call it after `prepare`. True if an earlier test or file has had the server since it got its data. */
  needsRestore({ index, mode }: { index: number; mode: RestoreMode }): boolean {
    const { visits = [] } = this.member(index);
    const [earlier, current] = [visits.slice(0, -1), visits.at(-1)];
    // If a file's first test comes again, the file is starting over for a retry.
    const isRetry = earlier.at(0)?.test === current?.test;
    return earlier.some(({ file }) => mode === 'per-test' || isRetry || file !== current?.file);
  }

  restore(index: number): Promise<void> {
    return this.withServer(index, async (member) => {
      const { server, visits = [] } = member;
      if (server.described.processes.length === 0 && !this.options.copyData) {
        throw new PlainError('restoreServer has nothing to restore. Give serverPerWorker a webServer or copyData.');
      }
      if (!(await this.seeded))
        throw new PlainError('restoreServer needs a test from createTest, or to be set in the config.');
      log(`restoring server ${index}`);
      const start = Date.now();
      await server.stop();
      await this.data.copy('seeded', index);
      member.visits = visits.slice(-1);
      await server.start();
      this.summary.restoreTimes.push(Date.now() - start);
    });
  }

  noteResult(result: Parameters<ServerCalls['noteResult']>[0]): void {
    this.summary.noteResult(result);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    const servers = [...this.members.values()].map(({ server }) => server);
    await Promise.all(servers.map((server) => server.stop()));
    await this.place.commands.close();
    // A copy may be under way.
    await Promise.allSettled([
      this.seeded,
      ...[...this.members.values()].map(({ inOrder }) => inOrder(async () => {})),
    ]);
    this.summary.print(servers, this.mayShareData);
    await this.data.close();
  }

  /** The mistakes in the servers' commands. Only the first caller gets them, so that the user is told once. */
  takeRisks(): string[] {
    this.risks ??= startRisksOf(this.member(0).server.described, this.place.configDir);
    return this.risks.splice(0);
  }

  member(index: number): Member {
    const known = this.members.get(index);
    if (known) return known;
    const described = describeServer(this.options, this.plan, index);
    // They are harmless until there is a second server.
    if (this.members.size === 1) for (const risk of this.takeRisks()) warn(risk);
    const member = { server: new RunningServer(described, this.place), inOrder: oneAtATime() };
    this.members.set(index, member);
    return member;
  }

  private async start(member: Member): Promise<void> {
    const { server } = member;
    const { index } = server.described.server;
    if (member.visits && (await server.isUp())) return;
    const start = Date.now();
    if (!member.visits) await this.data.copy('seeded', index);
    member.visits ??= [];
    await server.start();
    this.summary.startTimes.push(Date.now() - start);
  }

  /** Answers false if no copy is needed. The first server then goes on running. */
  private async keepSeededData(): Promise<boolean> {
    const { metadata, projects, argv } = this.config;
    const isOneRun = argv.includes('test') && !isUiMode() && !process.env.PWTEST_WATCH;
    const mayRestore = given.mayRestore || projects.some(({ use }) => 'restoreServer' in use);
    if (isOneRun && metadata.actualWorkers === 1 && !mayRestore) return false;
    log('the set-up has ended, so its server stops to have its data copied');
    this.summary.hasRestarted = true;
    for (const index of this.members.keys()) {
      await this.withServer(index, async (member) => {
        await member.server.stop();
        member.visits = index === 0 ? [] : undefined;
        if (index === 0) await this.data.copy(0, 'seeded');
      });
    }
    return true;
  }

  /** After a failure here every test of that worker would fail in the same way, so the run stops. */
  private async withServer<Result>(index: number, work: (member: Member) => Promise<Result>): Promise<Result> {
    try {
      const member = this.member(index);
      return await member.inOrder(() => {
        if (this.isClosed) throw new PlainError('The run is ending.');
        return this.failure ? Promise.reject(this.failure) : work(member);
      });
    } catch (error) {
      if (error instanceof Error && !isUiMode()) this.failure ??= error;
      this.config.maxFailures = 1;
      throw error;
    }
  }
}
