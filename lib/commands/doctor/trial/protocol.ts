// What the doctor and its throwaway project agree on.

/** `engine` is the path of the package's main entry, which the project could not find by its name. */
export type TrialSetup = { engine: string; baseURL: string; password: string };

/** Each is the title of a group in the project's spec, and of the doctor's check that goes by that group's tests. */
export const GROUPS = {
  serial: 'a serial block keeps its account',
  afterAll: "afterAll gets the last test's account",
  beforeAll: "beforeAll gets its group's options",
  replay: "a step is not replayed with another group's options",
};

/** In the project's folder. */
export const FILES = { setup: 'setup.json', json: 'results.json', blob: 'blob/report.zip', traces: 'copied-traces' };
