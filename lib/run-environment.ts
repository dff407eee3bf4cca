// What Playwright's main process passes to its workers, which inherit its environment.
import { PlainError } from './messages';
import { digest } from './state-files';

/** The config is read before the demo has a port, so in the main process only `webServer.wait` has its address. */
export function baseUrlOf(use: { baseURL?: string }): string {
  const url = use.baseURL ?? process.env.DEMO_URL ?? process.env.PLAYWRIGHT_TEST_BASE_URL;
  if (url && URL.canParse(url)) return url;
  throw new PlainError("The application's address is not known. Set BASE_URL in .env, such as http://localhost:3000.");
}

export function setRunId(baseUrl: string, run: string): void {
  process.env[`LANES_RUN_${digest(baseUrl)}`] = run;
}

export function runIdFor(baseUrl: string): string {
  const run = process.env[`LANES_RUN_${digest(baseUrl)}`];
  if (run) return run;
  throw new PlainError("The run was not set up. Add globalSetup: './fixtures/global-setup.ts' to the config.");
}
