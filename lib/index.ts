// The package's main entry: 'playwright-lanes'.
import { checkPlaywrightVersion } from './playwright/version';

export {
  type App,
  defineApp,
  type Fields,
  type HookArgs,
  type Identity,
  type User,
  type UserOptions,
} from './adapter/app';
export type { Mail, Mailbox, MailMessage, MailQuery } from './adapter/mail-types';
export { createTest } from './fixtures/create-test';
export type { LanesTest, Options, Other, ServerTest, TestFixtures, WorkerFixtures } from './fixtures/types';
export { withOthers } from './fixtures/with-others';
export { createWorkflow, type FixturesOf, type Step, type StepFixtures, type Workflow } from './fixtures/workflow';
export { startRun } from './run/start-run';
export { serverPerWorker } from './servers/server-per-worker';
export type { Server, ServerOptions, ServerPerWorkerOptions } from './servers/types';
export { loadSettings, projectRoot, SETTING_NAMES, type Settings } from './settings/settings';
export { type Case, type CaseOptions, type Columns, readCases } from './tables/cases';
export { type Orderable, orderSteps } from './workflows/order-steps';

checkPlaywrightVersion();
