import type { PlaywrightTestConfig } from '@playwright/test';

/** One of Playwright's `webServer` entries. `reuseExistingServer` is ignored. */
export type WebServer = Exclude<NonNullable<PlaywrightTestConfig['webServer']>, unknown[]>;

export type ServerArgs = {
  /** A free port. It is the same for that name and server in every process of the run. */
  port: (name?: string) => number;
  /** A folder for this server's data. It exists before `seed` runs. */
  folder: string;
  /** Lower-case letters, digits and `_`, unique across runs and machines. It is fit to name a database. */
  id: string;
  /** The worker's `parallelIndex`. */
  index: number;
};

export type ServerDefinition = {
  baseURL: string;
  /** Set for this server's commands, and in its worker before any spec loads. */
  env?: Record<string, string | number | undefined>;
  /** Started in order. Leave it out if something else has started the servers. */
  webServer?: WebServer | WebServer[];
};

export type Server = { id: string; folder: string; index: number; baseURL: string; env: Record<string, string> };

export type ServerPerWorkerOptions = {
  /** A command that runs once, before anything else, and without any server's `env`. */
  build?: string;
  /** A command that runs once with the first server's `env`, before that server starts. */
  seed?: string;
  /** Describes one server. It is called in several processes, so it must only compute its result. */
  server: (args: ServerArgs) => ServerDefinition;
  /** Copies the data that is outside `folder`. Neither server is running. */
  copyData?: (from: Server, to: Server) => unknown;
  /** Removes the data that is outside `folder`. It must also succeed if there is none. */
  removeData?: (server: Server) => unknown;
};

export const RESTORE_MODES = ['never', 'per-file', 'per-test'] as const;
export type RestoreMode = (typeof RESTORE_MODES)[number];

export type ServerOptions = {
  /** When the worker's server is put back to the seeded data. That never happens in the middle of a serial block. */
  restoreServer: RestoreMode;
};

/** A time in which a test waited for its server. */
export type ServerWait = { what: 'start' | 'restore'; start: number; end: number };

/** The attachment that tells the timeline of a test's `ServerWait`s. */
export const WAITS_ATTACHMENT = '_lanes-server-v1';

/** `unit` is the same for the tests of a serial block, and otherwise for a test and its hooks. */
export type Visit = { file: string; unit: string; test: string };

/** What workers ask of the main process, which owns the servers. */
export type ServerCalls = {
  /** Answers when the server is running, with its log and the size of that. */
  prepare: (request: { index: number; isSetUp: boolean; visit?: Visit }) => Promise<{ log: string; size: number }>;
  needsRestore: (request: { index: number; mode: RestoreMode }) => boolean;
  restore: (index: number) => Promise<void>;
  /** `state` is a file of the set-up's that the test was signed in with. `wasRefused` says that it seemed not to work. */
  noteResult: (result: { hasFailed: boolean; state?: string; wasRefused: boolean }) => void;
};
