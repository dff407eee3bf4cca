// Specs go on importing Playwright's own `test`, so the engine can add no fixture. But a config can give one of
// Playwright's options as a fixture. These keep their values, and are chosen because every test and hook needs them.
import {
  type PlaywrightTestConfig,
  type PlaywrightTestOptions,
  test,
  type TestInfo,
  type WorkerInfo,
} from '@playwright/test';
import { PlainError } from '../../errors/messages';
import { offTheClock } from '../../playwright/off-the-clock';
import { readIfThere } from '../../state/files';
import { describeServer, type Plan } from '../plan';
import type { ServerOptions, ServerPerWorkerOptions } from '../types';
import { OwnServer } from './own-server';
import { SavedStates } from './saved-states';

type Use = NonNullable<PlaywrightTestConfig['use']>;
type Provide = (value: unknown) => Promise<void>;

let own: OwnServer | undefined;

/** Undefined unless this is a worker of a config from `serverPerWorker`. */
export const ownServer = () => own;

export function withServerFixtures(config: PlaywrightTestConfig, plan: Plan, options: ServerPerWorkerOptions) {
  if (!own) {
    const [first, described] = [0, Number(process.env.TEST_PARALLEL_INDEX)].map((index) =>
      describeServer(options, plan, index),
    );
    own = new OwnServer(described, new SavedStates(first, described, plan.startedAt), plan);
    own.states.watchBrowsers();
  }
  const server = own;
  const withFixtures = (use: Use | undefined) =>
    ({ ...use, ...fixturesFor(server, { ...config.use, ...use }) }) as unknown as Use;
  const projects = config.projects?.map((project) => ({ ...project, use: withFixtures(project.use) }));
  return { ...config, use: withFixtures(config.use), projects };
}

let isInTest = false;

function fixturesFor(server: OwnServer, values: Use & Partial<ServerOptions>) {
  // A spec may set either of the two options that have this, and so replace it.
  const aroundTest =
    (name: 'contrast' | 'forcedColors', usual: string) =>
    async ({ contextOptions, storageState }: PlaywrightTestOptions, use: Provide, testInfo: TestInfo) => {
      const value = [values[name], contextOptions[name], usual].find((one) => one !== undefined);
      if (isInTest) return use(value);
      if (!server.hasRestoreOption) refuseIgnoredOption(testInfo.file);
      const end = await offTheClock(testInfo, async () => {
        const end = await server.begin(testInfo);
        if (!server.hasRestoreOption) await server.restore(values.restoreServer ?? 'never');
        return end;
      });
      server.states.noteOption(storageState);
      isInTest = true;
      await use(value);
      isInTest = false;
      await end();
    };
  return {
    /** It comes before any worker-scoped fixture of the project's, which may need the server. */
    channel: async ({ launchOptions }: Use, use: Provide, workerInfo: WorkerInfo) => {
      await offTheClock(test.info(), () => server.prepare(workerInfo));
      await use(values.channel ?? launchOptions?.channel);
    },
    contrast: aroundTest('contrast', 'no-preference'),
    forcedColors: aroundTest('forcedColors', 'none'),
  };
}

/** Playwright's own `test` takes any name in `test.use`, and does nothing with it. */
function refuseIgnoredOption(file: string): void {
  if (!/^[^/*\n]*\.use\(\s*\{[^}]*\brestoreServer\s*:/m.test(readIfThere(file) ?? '')) return;
  throw new PlainError(
    "This file sets restoreServer, which Playwright's own test ignores. Take test from createTest() of playwright-lanes.",
  );
}
