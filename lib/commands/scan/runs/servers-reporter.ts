import { existsSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import type { FullConfig, Reporter } from '@playwright/test/reporter';
import { publicUrl } from '../../../errors/messages';
import { readJob } from '../../../playwright/job';
import { baseUrlOf } from '../../../settings/run-environment';
import { readIfThere, writePrivate } from '../../../state/files';
import { isAlive } from '../../../state/processes';
import { unique } from '../suite';
import { isCommandKilled, jobFiles, outliveCommand, type ScanJob, type ServersReport } from './job';

const LOOK_MS = 100;

/** Keeps a run of no tests from ending, and with it the config's web servers, until the command removes its report. */
export default class ServersReporter implements Reporter {
  /** The config has been loaded by now, and no server has started. */
  private readonly envBefore: NodeJS.ProcessEnv = { ...process.env, PLAYWRIGHT_TEST_BASE_URL: undefined };

  async preprocess({ config }: { config: FullConfig }) {
    // What `webServer.wait` has captured, and the address that `webServer.port` stands for.
    const added = Object.entries(process.env).flatMap(([name, value]) => {
      return value === undefined || value === this.envBefore[name] ? [] : [[name, value] as const];
    });
    const configured = config.filteredProjects.flatMap((project) => baseUrlOf(project) ?? []);
    const captured = added.flatMap(([, value]) => (/^https?:/.test(value) && URL.canParse(value) ? value : []));
    const report: ServersReport = {
      env: Object.fromEntries(added),
      addresses: unique((configured.length > 0 ? configured : captured).map(publicUrl)),
      hasLateServers: config.metadata.hasLateServers === true,
      isPerWorker: process.env.LANES_SERVERS !== undefined,
    };

    const { folder, serversFile: file = '' } = readJob<ScanJob>('scan');
    outliveCommand([config.configFile, folder]);
    writePrivate(file, JSON.stringify(report));
    // Without the command, a run still needs the servers for its held tests to undo their changes.
    const isNeeded = () => !isCommandKilled() || isAlive(Number(readIfThere(jobFiles(folder).pid)));
    while (existsSync(file) && isNeeded()) await setTimeout(LOOK_MS);
  }

  printsToStdio() {
    return false;
  }
}
