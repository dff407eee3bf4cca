// What workers ask of the run's main process, and their side of it.
import type { WorkerInfo } from '@playwright/test';
import type { App, User } from '../adapter/app';
import { originOf } from '../adapter/origin';
import { isInspecting } from '../browser/debugger';
import type { Site } from '../clients/site';
import type { Hooks } from '../hooks/hooks';
import { isUiMode } from '../settings/settings';
import { digest } from '../state/files';
import type { CallMain } from '../state/main-process';
import { record } from '../state/run-events';
import type { Background, Kind, Place, Spare } from './background';
import { constantsFor } from './identity';
import type { Entry } from './ledger';
import type { Wish } from './wishes';

export type MainCalls = Pick<Background, 'take' | 'stockUp' | 'delete' | 'discardSpares'> & {
  accounts: (baseURL: string) => Promise<User[]>;
};

/** What a user must be like when a test gets it. */
export type Needs = Omit<Kind, keyof Place>;

/** The main process has another adapter than a worker if a config has several, or if UI mode has loaded an older one. */
export function versionOf(app: App): string {
  const hooks = Object.values(app).filter((member) => typeof member === 'function');
  return digest([originOf(app) ?? process.pid, ...hooks].join());
}

/** Hands work to the background. If that cannot take it, the worker does it as it would without `concurrentHooks`. */
export class BackgroundClient {
  private readonly isUsable: boolean;

  constructor(
    private readonly hooks: Hooks,
    private readonly call: CallMain<MainCalls>,
    private readonly worker: WorkerInfo,
  ) {
    this.isUsable = mayUseBackground(hooks.app, worker);
  }

  async take(needs: Needs, site: Site, isFresh: boolean, signal: AbortSignal): Promise<Spare | undefined> {
    const start = Date.now();
    const ask = (place: Place) => this.call('take', { ...this.order(needs, place), isFresh }, signal);
    const spare = await this.at(site, needs.wish, ask);
    // For the timeline: the part of the background's hooks that the test had to wait for.
    if (spare)
      record({ kind: 'hook', hook: 'createUser', username: spare.entry.user.username, start, end: Date.now() });
    return spare;
  }

  async stockUp(needs: Needs, site: Site, count: number): Promise<void> {
    await this.at(site, needs.wish, (place) => this.call('stockUp', { ...this.order(needs, place), count }));
  }

  /** Answers whether the background has deleted the user, or will. */
  async delete(entry: Entry, site: Site, wish: Wish): Promise<boolean> {
    return (await this.at(site, wish, (place) => this.call('delete', { entry, place }))) ?? false;
  }

  async discardSpares(): Promise<void> {
    if (this.isUsable) await this.call('discardSpares', undefined).catch(() => {});
  }

  private order(needs: Needs, place: Place) {
    return { kind: { ...place, ...needs }, workerIndex: this.worker.workerIndex };
  }

  private async at<Result>(
    site: Site,
    wish: Wish,
    ask: (place: Place) => Promise<Result>,
  ): Promise<Result | undefined> {
    // A server that a worker has started may stop before the background is done with it.
    if (!this.isUsable || site.differsFromProject.address) return undefined;
    const { config, project, workerIndex } = this.worker;
    try {
      const constants = await constantsFor(this.hooks, wish, workerIndex);
      // One user would be deleted under the name that the next has by then.
      if ('username' in constants || 'email' in constants) return undefined;
      const { testOptions: options, usesFallback } = site;
      return await ask({ project: config.projects.indexOf(project), options, usesFallback, constants });
    } catch {
      // An option that holds a function cannot be sent, for one.
      return undefined;
    }
  }
}

function mayUseBackground(app: App, { config: { projects }, project }: WorkerInfo): boolean {
  const obstacles = [
    // Paced hooks run one at a time, so those of the background would only hold the tests' up.
    app.signInGapMs,
    // These stop or clear the application before the main process has finished.
    project.webServer.length > 0,
    projects.some((one) => one.teardown !== undefined),
    // A process has one such attribute.
    projects.some(({ use }) => use.testIdAttribute !== project.use.testIdAttribute),
    // The adapter may be being changed or stepped through.
    isUiMode() || isInspecting(),
  ];
  return app.concurrentHooks === true && app.deleteUser !== undefined && !obstacles.some(Boolean);
}
