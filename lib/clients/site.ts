// Where hooks go, and with which of Playwright's options.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { BrowserContextOptions, FullProject } from '@playwright/test';
import type { BrowserOptions } from '../browser/lazy-browser';
import { defaultUserAgent } from '../browser/user-agent';
import { passOver } from '../errors/debug-log';
import { messageOf, PlainError, publicUrl } from '../errors/messages';
import { ownServer } from '../servers/worker/fixtures';
import { baseUrlOf, isHttpUrl } from '../settings/run-environment';
import { type Access, leaveOut } from './fallback';
import { looksLikeSignIn } from './secrets';
import { itemsOf, type Session, sessionOf, SIGNED_OUT, type StorageState } from './session';

/** The options that hooks take from the test. */
export const TEST_OPTIONS = `acceptDownloads baseURL bypassCSP clientCertificates colorScheme contextOptions contrast
  deviceScaleFactor extraHTTPHeaders forcedColors geolocation hasTouch httpCredentials ignoreHTTPSErrors isMobile locale
  locateOnlyVisible permissions proxy reducedMotion screen serviceWorkers storageState timezoneId userAgent
  viewport`.split(/\s+/);

/** A test sets these to break the application on purpose, so hooks keep the project's. */
export const PROJECT_OPTIONS = ['offline', 'javaScriptEnabled'];

export type Use = FullProject['use'];

/** The application at one address, as one kind of test reaches it. Users, sessions and failures belong to an address. */
export class Site {
  readonly address: string;

  constructor(
    readonly baseUrl: string,
    readonly own: Access,
    /** How the project reaches that address. */
    readonly project: Access,
    readonly differsFromProject: { address: boolean; storageState: boolean },
    readonly configFile: string | undefined,
    /** A level of `fallback.ts`. It is raised when a hook has worked only without those of the test's options. */
    public leftOut = 0,
  ) {
    this.address = publicUrl(baseUrl);
  }

  /** What hooks use. */
  get access(): Access {
    return leaveOut(this.leftOut, this.own, this.project.options);
  }

  /** A copy that stays at this level. */
  leavingOut(level: number): Site {
    return new Site(this.baseUrl, this.own, this.project, this.differsFromProject, this.configFile, level);
  }

  /** The names of the options that `level` would change, as far as they are not just Playwright's defaults. */
  optionsChangedBy(level: number): string[] {
    const [now, then] = [this.access, this.leavingOut(level).access];
    const [own, fallback] = [now, then].map(({ options }) => new Map(Object.entries(options)));
    const isSet = (name: string) =>
      fallback.get(name) !== undefined || (typeof own.get(name) === 'object' && name !== 'viewport');
    const names = TEST_OPTIONS.filter((name) => isSet(name) && !isDeepStrictEqual(own.get(name), fallback.get(name)));
    return itemsOf(now.base).length === itemsOf(then.base).length ? names : [...names, 'storageState'];
  }
}

/** The sites of one project. Tests with the same options get the same one. */
export class Sites {
  private readonly known = new Map<string, Site>();
  readonly project: Use;

  constructor(
    project: { use: Use },
    browser: BrowserOptions,
    private readonly configFile: string | undefined,
    appUrl?: string,
  ) {
    const use = plainValuesOf(project.use);
    const { userAgent = use.contextOptions?.userAgent ?? defaultUserAgent(browser) } = use;
    this.project = { ...use, baseURL: baseUrlOf(project) ?? appUrl, userAgent };
  }

  /** With no test, the project's own. */
  of(test: Use & { signedIn?: boolean } = {}): Site {
    const { offline, javaScriptEnabled } = this.project;
    const baseURL = test.baseURL ?? this.project.baseURL;
    if (!baseURL || !isHttpUrl(baseURL)) throw noAddressError(baseURL);
    const use = { ...this.project, ...test, offline, javaScriptEnabled, baseURL };
    const ofProject = this.project.storageState ?? this.project.contextOptions?.storageState;
    // A set-up project may not have written the file yet.
    const projectBase = () =>
      typeof ofProject === 'string' && !existsSync(ofProject) ? SIGNED_OUT : readBase(ofProject);
    const isOwn = 'storageState' in test && !isDeepStrictEqual(test.storageState, ofProject);
    let base = isOwn ? readBase(test.storageState) : projectBase();
    // A visitor's test may bring a sign-in of its own, which signing its other users in on top of could end.
    if (isOwn && test.signedIn === false && itemsOf(base).some(looksLikeSignIn)) base = projectBase();

    const key = JSON.stringify([test, base]);
    const site =
      this.known.get(key) ??
      new Site(
        baseURL,
        { options: contextOptions(use, this.configFile), base },
        {
          options: contextOptions({ ...this.project, baseURL }, this.configFile),
          base: isOwn ? unlessUnreadable(projectBase) : base,
        },
        { address: baseURL !== this.project.baseURL, storageState: isOwn && test.signedIn !== false },
        this.configFile,
      );
    this.known.set(key, site);
    return site;
  }
}

/** `baseURL` is the test's option, if it has one. It is not quoted, since it may hold a password. */
export function noAddressError(baseURL: string | undefined): PlainError {
  if (baseURL) return new PlainError('The option baseURL must be a URL that starts with http:// or https://.');
  const use = 'In the config, add baseURL: process.env.BASE_URL to "use", and call loadSettings above it to read .env.';
  return new PlainError(
    process.env.BASE_URL
      ? `BASE_URL is set, but the config has no baseURL. ${use}`
      : 'There is no application to test. Set BASE_URL in .env to its URL, or set baseURL in the config.',
  );
}

/** Inside a test, Playwright fills in each option from `test.use` unless it is there, if only as undefined. */
export function contextOptions(given: Use, configFile?: string): BrowserContextOptions {
  const use = plainValuesOf(given);
  const unset = Object.fromEntries([...TEST_OPTIONS, ...PROJECT_OPTIONS].map((name) => [name, undefined]));
  const options = { ...unset, locale: 'en-US', ...use.contextOptions, ...use, contextOptions: undefined };
  return { ...withCertificatesBeside(configFile, options), storageState: undefined };
}

/** Playwright reads the paths of certificates as relative to the config. */
export function withCertificatesBeside<Options extends BrowserContextOptions>(
  configFile = '.',
  options: Options,
): Options {
  if (!options.clientCertificates) return options;
  const beside = (file?: string) => file && path.resolve(path.dirname(configFile), file);
  const clientCertificates = options.clientCertificates.map((one) => {
    return { ...one, certPath: beside(one.certPath), keyPath: beside(one.keyPath), pfxPath: beside(one.pfxPath) };
  });
  return { ...options, clientCertificates };
}

/** A config can give an option as a fixture, which has a value only inside a test. */
function plainValuesOf(use: Use): Use {
  return Object.fromEntries(Object.entries(use).filter(([, value]) => typeof [value].flat()[0] !== 'function'));
}

export function readBase(storageState: Use['storageState']): Session {
  if (!storageState) return SIGNED_OUT;
  const state = typeof storageState === 'string' ? readStateFile(storageState) : storageState;
  const base = sessionOf(ownServer()?.states.move(state) ?? state);
  return itemsOf(base).length > 0 ? base : SIGNED_OUT;
}

/** A test that has its own `storageState` does not depend on the project's. */
function unlessUnreadable(read: () => Session): Session {
  try {
    return read();
  } catch (error) {
    return passOver("reading the project's storageState", error) ?? SIGNED_OUT;
  }
}

function readStateFile(file: string): StorageState {
  try {
    return JSON.parse(readFileSync(file, 'utf8')) as StorageState;
  } catch (error) {
    // The parser's message quotes the file, which holds tokens.
    const cause = error instanceof SyntaxError ? 'It is not valid JSON.' : messageOf(error);
    throw new PlainError(`The storageState ${file} cannot be read. ${cause}\nWrite it again, or remove the option.`);
  }
}
