// What Playwright's main process passes to its workers, which inherit its environment.
import { PlainError } from './messages';
import { digest } from './state-files';

/** The config is read before the demo has a port, so in the main process only `webServer.wait` has its address. */
export function baseUrlOf(use: { baseURL?: string }): string | undefined {
  const url = use.baseURL ?? process.env.LANES_DEMO_URL ?? process.env.PLAYWRIGHT_TEST_BASE_URL;
  return url && URL.canParse(url) ? url : undefined;
}

export function setRunId(baseUrl: string, run: string): void {
  process.env[`LANES_RUN_${digest(baseUrl)}`] = run;
}

export function runIdFor(baseUrl: string): string {
  const run = process.env[`LANES_RUN_${digest(baseUrl)}`];
  if (run) return run;
  throw new PlainError("The run was not set up. Add globalSetup: './fixtures/global-setup.ts' to the config.");
}
