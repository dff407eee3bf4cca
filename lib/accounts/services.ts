// Builds what calls the adapter's hooks. A worker, a sweep and the doctor all get theirs here.
import type { FullConfig } from '@playwright/test';
import type { App, User } from '../adapter/app';
import { type BrowserOptions, LazyBrowser } from '../browser/lazy-browser';
import { connectOptionsFromEnvironment } from '../browser/remote';
import { Sites } from '../clients/site';
import { Hooks, type Project } from '../hooks/hooks';
import { SignInPacer } from '../hooks/sign-in-pacer';
import { Leases } from '../leases/leases';
import type { Store } from '../leases/store';
import { appUrlOf, settingsBeside } from '../settings/run-environment';
import type { Settings } from '../settings/settings';
import { Ledger } from './ledger';

/** The application that a config tests. `appUrl` is the URL that its leases and its ledger are kept under. */
export type Target = {
  app: App;
  settings: Settings;
  /** The pool's accounts, as far as they have been read. */
  pool: User[];
  appUrl: string;
  projects: Project[];
  configFile?: string;
};

type Options = {
  /** What other processes are told that this one is, such as 'a sweep'. */
  who: string;
  store: Store;
  /** Only a worker gives these. It has Playwright's browser options, and may lease in a store of its own server's. */
  ofWorker?: { browserOptions: BrowserOptions; leaseStore: Store; poolSource: string };
};

export type Services = Awaited<ReturnType<typeof openServices>>;

export function targetOf(app: App, { projects, configFile }: Pick<FullConfig, 'projects' | 'configFile'>): Target {
  const settings = settingsBeside(configFile);
  return { app, settings, pool: [], appUrl: appUrlOf(settings, { projects, configFile }), projects, configFile };
}

/** The caller closes `browser`, which starts only when it is used. */
export async function openServices(target: Target, project: Project, { who, store, ofWorker }: Options) {
  const { app, settings, appUrl, configFile } = target;
  const leaseStore = ofWorker?.leaseStore ?? store;
  const leases = new Leases(leaseStore, who, settings.accountWaitSeconds, ofWorker?.poolSource);
  await leases.setClock();
  const browser = new LazyBrowser(ofWorker?.browserOptions ?? browserOptionsOf(project), settings.browserPath);
  // In a worker, a project with no URL is an error of the tests that need one.
  const sites = new Sites(project, browser.options, configFile, ofWorker ? undefined : appUrl);
  const hooks = new Hooks(app, browser, project, new SignInPacer(app.signInGapMs, leases, leaseStore));
  return { leases, browser, sites, hooks, ledger: new Ledger(store, hooks) };
}

export function browserOptionsOf({ use }: Project): BrowserOptions {
  const { defaultBrowserType, browserName = defaultBrowserType } = use;
  const { connectOptions = connectOptionsFromEnvironment() } = use;
  // By default a browser catches these signals, and the process then goes on as if it had had none.
  const launchOptions = { ...use.launchOptions, handleSIGINT: false, handleSIGTERM: false, handleSIGHUP: false };
  return { ...use, browserName, connectOptions, launchOptions };
}
