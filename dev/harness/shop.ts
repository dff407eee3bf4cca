import path from 'node:path';
import { test as base } from '@playwright/test';
import { engineCommand } from './engine';
import {
  type Finished,
  type Options,
  type PlaywrightRun,
  playwrightTest,
  repository,
  run,
  type Running,
  scratchFolder,
} from './processes';
import { assemble } from './project';
import { ShopServer } from './shop-server';

type Project = {
  /** Runs the project in dev/projects/sign-ins against `shop`, on one worker unless `args` say otherwise. */
  run(args: string, env?: Options['env']): Running<PlaywrightRun>;
  accounts(args: string[], env?: Options['env']): Promise<Finished>;
  doctor(args: string[], env?: Options['env']): Promise<Finished>;
  open(args: string[], env?: Options['env'], more?: Options): Running<Finished>;
  stateDir: string;
};

async function withShop(use: (shop: ShopServer) => Promise<void>): Promise<void> {
  const shop = await new ShopServer().start();
  await use(shop);
  shop.stop();
}

export const test = base.extend<{ shop: ShopServer; otherShop: ShopServer; project: Project }>({
  shop: ({}, use) => withShop(use),
  otherShop: ({}, use) => withShop(use),
  project: async ({ shop }, use) => {
    const cwd = assemble('sign-ins', path.join(repository, 'dev/projects/sign-ins'));
    const stateDir = path.join(scratchFolder('sign-ins'), 'state');
    const options = (env: Options['env']) => ({ cwd, env: { BASE_URL: shop.url, STATE_DIR: stateDir, ...env } });
    const started: Running<Finished>[] = [];
    const opened: Running<Finished>[] = [];
    await use({
      stateDir,
      run: (args, env) => {
        const running = playwrightTest(args.split(' '), options(env));
        started.push(running);
        return running;
      },
      accounts: (args, env) => run(process.execPath, [engineCommand, 'accounts', ...args], options(env)),
      doctor: (args, env) => run(process.execPath, [engineCommand, 'doctor', ...args], options(env)),
      open: (args, env, more) => {
        const running = run(process.execPath, [engineCommand, 'open', ...args], { ...options(env), ...more });
        opened.push(running);
        return running;
      },
    });
    for (const one of started) one.kill('SIGKILL');
    // Its browser is in another process group, which only the command can end.
    for (const one of opened) one.kill('SIGTERM');
    await Promise.all(opened);
  },
});

/** What the report of the test with this title says about its session. */
export function sessionNotes({ tests }: PlaywrightRun, title: string): string {
  const { annotations = [] } = tests.find((test) => test.title === title)?.results.at(-1) ?? {};
  return annotations.flatMap(({ type, description }) => (type === 'session' ? description : [])).join('\n');
}
