// The doctor's checks that need the config and the adapter. They run in place of the global set-up, when the
// config's web servers have started.
import path from 'node:path';
import { type FullConfig, type FullProject, selectors } from '@playwright/test';
import { PoolReader } from '../../accounts/pool-reader';
import { browserOptionsOf, openServices, type Target, targetOf } from '../../accounts/services';
import type { App } from '../../adapter/app';
import { ADAPTER_FILE } from '../../adapter/file';
import { LazyBrowser } from '../../browser/lazy-browser';
import { outliveReader } from '../../errors/closed-output';
import { openStore } from '../../leases/open-store';
import type { Store } from '../../leases/store';
import type { Driver } from '../../playwright/driver';
import type { Job } from '../../playwright/job';
import { appFolder } from '../../state/files';
import { appendFileSync, rmSync } from '../../state/retrying-fs';
import { checkBrowser, checkOtherBrowsers } from './browser-checks';
import { Checklist } from './checklist';
import { checkCreatedUser } from './created-user-checks';
import { HookLog } from './hook-log';
import { checkIdentity, checkMail } from './identity-checks';
import {
  checkAddress,
  checkFixtures,
  checkGit,
  checkImports,
  checkProjectRoles,
  checkStorageState,
  setUpDoubtOf,
} from './project-checks';
import { checkEviction, describeRedis } from './redis-checks';
import { checkPoolAccounts } from './pool-checks';
import { checkServers } from './server-checks';
import { NO_LIMIT } from './tools';

const NO_USER =
  'No account has this role, and there is no createUser.\n' +
  `List accounts in ACCOUNTS_FILE or ACCOUNTS, or add createUser to ${ADAPTER_FILE}.`;

/** The numbers of failures and warnings go to `resultFile`. */
export type DoctorJob = Job & { name: 'doctor'; resultFile: string; apiOnly: boolean };

export function createDriver(job: DoctorJob): Driver {
  outliveReader();
  // Either or both may be called. Each adds a line to the file.
  const reporting = async (of: string, checks: (list: Checklist) => Promise<void>) => {
    const list = new Checklist();
    await checks(list);
    appendFileSync(job.resultFile, `${JSON.stringify({ of, ...list })}\n`);
  };
  return {
    afterServers: (config) => reporting('servers', (list) => checkServers(list, config)),
    replaceStart: (app, config) => reporting('adapter', (list) => runDoctor(list, app, config, job)),
  };
}

async function runDoctor(list: Checklist, app: App, config: FullConfig, job: DoctorJob): Promise<void> {
  const { projects, filteredProjects } = config;
  const target = targetOf(app, config);
  const { settings, appUrl } = target;
  const setUps = projects.flatMap(({ dependencies, teardown }) => [...dependencies, teardown]);
  const ofTests = filteredProjects.filter(({ name }) => !setUps.includes(name));
  const chosen = ofTests.length > 0 ? ofTests : filteredProjects;

  const hasPool = await list.check('the pool can be read', async () => {
    target.pool = await new PoolReader(settings, app).ofProjects(chosen.slice(0, 1));
    return target.pool.length > 0
      ? `Accounts: ${target.pool.length}`
      : 'There is no pool. To use one, set ACCOUNTS_FILE.';
  });
  let store: Store | undefined;
  await list.check('the store answers', async () => {
    store = await openStore(settings, appUrl);
    return settings.redisUrl ? describeRedis(settings.redisUrl) : `Files in ${settings.stateDir}`;
  });
  const given = { hasPool, apiOnly: job.apiOnly, setUpDoubt: setUpDoubtOf(chosen[0], projects) };
  try {
    if (store && settings.redisUrl) await checkEviction(list, settings.redisUrl);
    if (store) await checkApplication(list, target, chosen, store, given);
  } finally {
    await store?.close();
    // The demo's data and port end with this process.
    if (appUrl === process.env.LANES_DEMO_URL)
      rmSync(appFolder(settings.stateDir, appUrl), { recursive: true, force: true });
  }
}

async function checkApplication(
  list: Checklist,
  target: Target,
  chosen: FullProject[],
  store: Store,
  given: { hasPool: boolean; apiOnly: boolean; setUpDoubt: string | undefined },
) {
  const { app, settings, pool, projects } = target;
  const [project] = chosen;
  const folder = path.dirname(target.configFile ?? path.resolve('config'));
  const { leases, browser, sites, hooks, ledger } = await openServices(target, project, { who: 'the doctor', store });
  selectors.setTestIdAttribute(project.use.testIdAttribute ?? 'data-testid');
  try {
    const hasBrowser = !given.apiOnly && (await checkBrowser(list, browser, projects));
    const others = given.apiOnly
      ? []
      : chosen.map((one) => new LazyBrowser(browserOptionsOf(one), settings.browserPath));
    await checkOtherBrowsers(list, browser, others);
    await checkImports(list, chosen);
    await checkFixtures(list);
    await checkProjectRoles(list, chosen, app);
    await checkGit(list, folder, settings);
    await checkStorageState(list, project);
    const answers = await list.check('the application answers', async () => {
      const details = await checkAddress(sites, chosen, settings);
      // Like a test, the doctor waits for exclusive tests.
      leases.arrive();
      await leases.lock([], 'the doctor', NO_LIMIT);
      return details;
    });
    if (!answers || !given.hasPool) return;

    const by = { run: store.owner, worker: store.owner, project: project.name };
    const log = new HookLog(list);
    hooks.observer = log;
    const services = { list, log, hooks, leases, ledger, by, site: sites.of() };
    const tools = {
      ...services,
      browser: hasBrowser ? browser : undefined,
      setUpDoubt: given.setUpDoubt,
    };
    const canCreate = await checkIdentity(tools);
    await checkMail(tools);
    for (const role of app.roles) {
      const accounts = pool.filter((user) => user.role === role);
      if (accounts.length > 0) await checkPoolAccounts(tools, accounts);
      else if (!app.createUser) await list.fail(`${role}: a user is available`, NO_USER);
      else if (canCreate) await checkCreatedUser(tools, role);
    }
    // With every role in the pool, those hooks are still there for freshUser.
    const isAllPooled = app.roles.every((role) => pool.some((user) => user.role === role));
    if (isAllPooled && app.createUser && canCreate) await checkCreatedUser(tools, app.roles[0]);
  } finally {
    await browser.close();
  }
}
