import path from 'node:path';
import type { PlaywrightTestConfig } from '@playwright/test';
import { PlainError } from '../errors/messages';
import { playwrightChanged } from '../playwright/changed';
import { currentPlan, type Described, describeServer, given, newPlan, publish } from './plan';
import { withSetUpsFirst } from './project-order';
import type { ServerPerWorkerOptions } from './types';
import { withServerFixtures } from './worker/fixtures';

const OPTIONS = { build: 'string', seed: 'string', server: 'function', copyData: 'function', removeData: 'function' };

/**
 * Gives each worker a server of its own, with a copy of the data that the seed and the set-up have left. In each
 * process, `use.baseURL` of the result and `process.env` are those of that process's server.
 */
export function serverPerWorker<Config extends PlaywrightTestConfig>(config: Config, options: ServerPerWorkerOptions) {
  checkArguments(config, options);
  given.options = options;
  const plan = currentPlan() ?? newPlan();
  const isWorker = plan.pid !== process.pid && process.env.TEST_PARALLEL_INDEX !== undefined;
  const own = describeServer(options, plan, isWorker ? Number(process.env.TEST_PARALLEL_INDEX) : 0);
  if (plan.pid === process.pid) checkProcesses(own);
  const { baseURL, env, index } = own.server;
  if (index > 0 && process.env.LANES_SERVER_INDEX !== String(index))
    throw new PlainError(playwrightChanged("this worker did not get its server's variables in time"));
  for (const name of Object.keys(env)) if (!(name in plan.originals)) plan.originals[name] = process.env[name] ?? null;
  publish(plan);
  Object.assign(process.env, env);

  const result = {
    ...config,
    use: { ...config.use, baseURL },
    projects: config.projects && withSetUpsFirst(config.projects),
    // Like Playwright's webServer, the servers start before any global set-up, and stop after every teardown.
    globalSetup: [path.join(__dirname, 'servers-setup.cjs'), config.globalSetup ?? []].flat(),
    globalTeardown: [config.globalTeardown ?? [], path.join(__dirname, 'servers-teardown.cjs')].flat(),
  };
  given.hasGlobalSetup = result.globalSetup.length > 1;
  return (isWorker ? withServerFixtures(result, plan, options) : result) as Config & { use: { baseURL: string } };
}

function checkArguments(config: PlaywrightTestConfig, options: Partial<ServerPerWorkerOptions> = {}): void {
  const types = new Map(Object.entries(OPTIONS));
  const problems = Object.entries({ server: null, ...options }).flatMap(([name, value]) => {
    if (!types.has(name)) return `"${name}" is not an option. Use one of: ${[...types.keys()].join(', ')}.`;
    const isLeftOut = value === undefined && name !== 'server';
    return isLeftOut || typeof value === types.get(name) ? [] : `${name} must be a ${types.get(name)}.`;
  });
  const parts: NonNullable<PlaywrightTestConfig['projects']> = [
    { ...config, name: undefined },
    ...(config.projects ?? []),
  ];
  for (const [position, { name, use, webServer }] of parts.entries()) {
    const owner = position === 0 ? 'The config' : `The project "${name ?? ''}"`;
    if ([webServer ?? []].flat().length > 0) {
      problems.push(
        `${owner} still has its own webServer. Move it into the result of "server", with port() in place of its port.`,
      );
    }
    if (use?.baseURL) {
      problems.push(
        `${owner} still has its own baseURL, so its tests would not go to their worker's server. Remove it, and return baseURL from "server".`,
      );
    }
  }
  if (problems.length > 0) throw new PlainError(`Fix the call of serverPerWorker:\n  ${problems.join('\n  ')}`);
}

function checkProcesses({ processes }: Described): void {
  for (const one of processes) {
    if (!one.command) throw new PlainError('In serverPerWorker, each webServer needs a command.');
    if ([one.wait?.stdout, one.wait?.stderr].some((pattern) => /\(\?<\w/.test(pattern?.source ?? ''))) {
      throw new PlainError(
        'In serverPerWorker, "wait" cannot capture values. Choose the port with port(), and put it in "env".',
      );
    }
  }
}
