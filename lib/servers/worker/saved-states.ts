// A storageState belongs to the origins that it was saved at. This gives it to the worker's own server too, in memory.
import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { type Browser, type BrowserContextOptions, chromium, firefox, webkit } from '@playwright/test';
import { passOver } from '../../errors/debug-log';
import type { Described } from '../plan';

type Given = BrowserContextOptions['storageState'];
type State = { cookies: { domain: string }[]; origins: { origin: string }[] };

export class SavedStates {
  private ofTest: Given;
  private file?: string;
  private wasRefused = false;

  constructor(
    private readonly first: Described,
    private readonly own: Described,
    private readonly runStartedAt: number,
  ) {}

  /** Playwright's `storageState` option cannot be changed from outside, so each context is changed as it opens. */
  watchBrowsers(): void {
    for (const type of [chromium, firefox, webkit]) {
      for (const name of ['launch', 'connect'] as const) {
        const open = type[name].bind(type) as (...args: unknown[]) => Promise<Browser>;
        type[name] = async (...args: unknown[]) => this.watch(await open(...args));
      }
    }
  }

  noteOption(state: Given): void {
    this.noteFile((this.ofTest = state));
  }

  /** The file of this run's set-up that the test has used, and whether the application seemed to refuse it. */
  takeUse(): { state?: string; wasRefused: boolean } {
    const use = { state: this.file, wasRefused: this.wasRefused };
    [this.ofTest, this.file, this.wasRefused] = [undefined, undefined, false];
    return use;
  }

  /** What the state has for this server's origins already is kept. */
  move<Some extends State>(state: Some): Some {
    const { cookies = [], origins = [] } = state;
    const [from, to] = [this.first, this.own].map(({ server }) => new URL(server.baseURL));
    const targets = new Map([[from.origin, to.origin]]);
    const targetOf = (origin: string) => {
      const { hostname, port } = new URL(origin);
      const position = this.first.ports.indexOf(Number(port));
      return (
        targets.get(origin) ??
        (position < 0 ? undefined : origin.replace(`${hostname}:${port}`, `${hostname}:${this.own.ports[position]}`))
      );
    };
    // With --no-deps, the state is from an earlier run, whose server had another port.
    const atHost = origins.filter(({ origin }) => new URL(origin).hostname === from.hostname);
    if (atHost.length === 1 && !targetOf(atHost[0].origin)) targets.set(atHost[0].origin, to.origin);
    const added = origins.flatMap((one) => {
      const origin = targetOf(one.origin);
      return origin && !origins.some((other) => other.origin === origin) ? { ...one, origin } : [];
    });
    const moved = cookies.map((cookie) =>
      cookie.domain === from.hostname ? { ...cookie, domain: to.hostname } : cookie,
    );
    return { ...state, cookies: moved, origins: [...origins, ...added] };
  }

  private watch(browser: Browser): Browser {
    const newContext = browser.newContext.bind(browser);
    browser.newContext = async (options = {}) => {
      const given = 'storageState' in options ? options.storageState : this.ofTest;
      this.noteFile(given);
      const state = typeof given === 'string' ? readState(given) : given;
      const context = await newContext(state ? { ...options, storageState: this.move(state) } : options);
      if (!this.file) return context;
      return context.on('response', (response) => {
        this.wasRefused ||= response.status() === 401 || /log-?in|sign-?in/i.test(response.headers().location ?? '');
      });
    };
    return browser;
  }

  private noteFile(state: Given): void {
    if (typeof state !== 'string') return;
    const { mtimeMs = 0 } = statSync(state, { throwIfNoEntry: false }) ?? {};
    // One that this worker has written was not saved by the set-up.
    if (mtimeMs >= this.runStartedAt && mtimeMs < performance.timeOrigin) this.file = path.resolve(state);
  }
}

/** Undefined if it cannot be read. Playwright then reports that. */
function readState(file: string): Exclude<Given, string> {
  try {
    return JSON.parse(readFileSync(file, 'utf8')) as Exclude<Given, string>;
  } catch (error) {
    return passOver('reading a saved sign-in', error);
  }
}
