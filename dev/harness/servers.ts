import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { test as base } from '@playwright/test';
import { findChromium } from '../../lib/browser/find';
import { type Options, type PlaywrightRun, playwrightTest, repository, type Running, scratchFolder } from './processes';

export type Note = { what: string; id?: string; pid: number; port: string; folder: string };

/** One or more runs of dev/projects/servers, with one journal. */
export class Site {
  readonly folder = scratchFolder('a site');
  readonly cwd = path.join(repository, 'dev/projects/servers');
  readonly env = {
    SITE_JOURNAL: path.join(this.folder, 'journal'),
    SITE_STATE: path.join(this.folder, 'owner.json'),
    STATE_DIR: path.join(this.folder, 'state'),
    BROWSER_PATH: findChromium(process.env.BROWSER_PATH, false)?.file,
  };
  readonly runs: Running<PlaywrightRun>[] = [];

  constructor() {
    writeFileSync(this.env.SITE_JOURNAL, '');
  }

  run(args: string[], SITE_WITH = '', env: Options['env'] = {}): Running<PlaywrightRun> {
    const running = playwrightTest(['--timeout=90000', ...args], {
      cwd: this.cwd,
      env: { ...this.env, SITE_WITH, ...env },
    });
    this.runs.push(running);
    return running;
  }

  notes(what: string): Note[] {
    const lines = readFileSync(this.env.SITE_JOURNAL, 'utf8').split('\n').slice(0, -1);
    return lines.map((line) => JSON.parse(line) as Note).filter((note) => note.what === what);
  }

  /** The last part of each id: a server's index, or `seeded`. */
  slots(what: string): string {
    return this.notes(what)
      .map(({ id = 'none' }) => id.split('_').at(-1))
      .sort()
      .join();
  }
}

/** A process that has ended stays listed until its parent asks, and an orphan's parent may never do so. */
export function isAlive({ pid }: Note): boolean {
  try {
    return !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export const isLeft = (note: Note) => isAlive(note) || existsSync(note.folder);

export const test = base.extend<{ site: Site }>({
  site: async ({}, use) => {
    const site = new Site();
    await use(site);
    for (const run of site.runs) run.kill('SIGKILL');
  },
});
