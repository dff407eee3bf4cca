// What workers ask of the run's main process, and their side of it.
import type { WorkerInfo } from '@playwright/test';
import type { App, User } from '../adapter/app';
import { isInspecting } from '../browser/debugger';
import type { Site } from '../clients/site';
import { digest } from '../state/files';
import type { CallMain } from '../state/main-process';
import { record } from '../state/run-events';
import type { Background, Kind, Place, Spare } from './background';
import type { Entry } from './ledger';

export type MainCalls = Pick<Background, 'take' | 'stockUp' | 'delete'> & {
  accounts: (baseURL: string) => Promise<User[]>;
};

/** What a user must be like when a test gets it. It is worked out only if the background is used. */
export type Needs = () => Promise<Omit<Kind, keyof Place>>;

/** The main process has another adapter than a worker if a config has several, or if UI mode has loaded an older one. */
export function versionOf(app: App): string {
  return digest(
    Object.values(app)
      .filter((member) => typeof member === 'function')
      .join(),
  );
}

/** Hands work to the background. If that cannot take it, the worker does it as it would without `concurrentHooks`. */
export class BackgroundClient {
  constructor(
    private readonly app: App,
    private readonly call: CallMain<MainCalls>,
    private readonly worker: WorkerInfo,
  ) {}

  async take(needs: Needs, site: Site, isFresh: boolean, signal: AbortSignal): Promise<Spare | undefined> {
    const start = Date.now();
    const ask = async (place: Place) => this.call('take', { ...(await this.order(needs, place)), isFresh }, signal);
    const spare = await this.at(site, ask);
    // For the timeline: the part of the background's hooks that the test had to wait for.
    if (spare)
      record({ kind: 'hook', hook: 'createUser', username: spare.entry.user.username, start, end: Date.now() });
    return spare;
  }

  async stockUp(needs: Needs, site: Site, count: number): Promise<void> {
    await this.at(site, async (place) => this.call('stockUp', { ...(await this.order(needs, place)), count }));
  }

  /** Answers whether the background will delete the user. */
  async delete(entry: Entry, site: Site): Promise<boolean> {
    return (await this.at(site, (place) => this.call('delete', { entry, place }))) ?? false;
  }

  private async order(needs: Needs, place: Place) {
    return { kind: { ...place, ...(await needs()) }, workerIndex: this.worker.workerIndex };
  }

  private async at<Result>(site: Site, ask: (place: Place) => Promise<Result>): Promise<Result | undefined> {
    const { config, project } = this.worker;
    if (!this.app.concurrentHooks || !this.app.deleteUser || isInspecting()) return undefined;
    // A server that a worker or a project has started may stop before the background is done with it.
    if (site.differsFromProject.address || project.webServer.length > 0) return undefined;
    const place = {
      project: config.projects.indexOf(project),
      options: site.testOptions,
      usesFallback: site.usesFallback,
    };
    // An option that holds a function cannot be sent, for one.
    return ask(place).catch(() => undefined);
  }
}
