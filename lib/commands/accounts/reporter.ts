import path from 'node:path';
import type { FullConfig, FullResult, Reporter, TestError } from '@playwright/test/reporter';
import { type Entry, findOrphans, forgetOrphansAt } from '../../accounts/ledger';
import { PoolReader } from '../../accounts/pool-reader';
import { type Target, targetOf } from '../../accounts/services';
import { sweep } from '../../accounts/sweeper';
import { loadAdapter } from '../../adapter/load';
import { outliveReader } from '../../errors/closed-output';
import { messageOf, publicUrl } from '../../errors/messages';
import { describeClaim, describeWants } from '../../leases/describe';
import { nameOf, RUNNING } from '../../leases/keys';
import { openStore } from '../../leases/open-store';
import type { Store } from '../../leases/store';
import { NO_CONFIG } from '../../playwright/find-config';
import { readJob } from '../../playwright/job';
import { currentPlan } from '../../servers/plan';
import { baseUrlOf, settingsBeside } from '../../settings/run-environment';
import type { AccountsJob } from './command';

const NO_URL =
  'BASE_URL is not set, so this covers only tests that set their own baseURL. It does not show a run whose server ' +
  'chooses its own port, as the demo does. For that, set BASE_URL to the URL that the server has printed.';
const OWN_SERVERS = 'A run that starts a server for each worker has accounts of its own, which this cannot show.';

/** The `accounts` command's work, inside Playwright's process. */
export default class AccountsReporter implements Reporter {
  private config?: FullConfig;

  onBegin(config: FullConfig) {
    outliveReader();
    this.config = config;
  }

  onError({ message }: TestError) {
    console.error(message);
  }

  async onEnd(): Promise<Pick<FullResult, 'status'>> {
    const job = readJob<AccountsJob>('accounts');
    if (!this.config) return { status: 'failed' };
    const succeeded = await run(job, this.config).catch((error) => console.error(messageOf(error)));
    return { status: succeeded ? 'passed' : 'failed' };
  }
}

async function run(job: AccountsJob, { configFile, projects }: FullConfig): Promise<boolean> {
  if (!configFile) throw new Error(NO_CONFIG);
  // The adapter may read variables of .env as it loads.
  settingsBeside(configFile);
  const target = targetOf(await loadAdapter(path.resolve(job.adapter)), { projects, configFile });
  const { app, settings, appUrl } = target;
  if (appUrl.startsWith('file:')) console.log(NO_URL);
  else if (currentPlan()) console.log(OWN_SERVERS);
  target.pool = await new PoolReader(settings, app).ofProjects(projects);
  const store = await openStore(settings, appUrl);
  try {
    if (job.forget) return await forget(target, store, job.forget);
    if (!job.sweep) return await show(target, store).then(() => true);
    const orphans = (await findOrphans(store)).filter(({ id }) => id === (job.only ?? id));
    const left = await sweep(target, store, orphans);
    console.log(`Cleared ${orphans.length - left} of ${orphans.length} users left by ended runs.`);
    return left === 0;
  } finally {
    await store.close();
  }
}

async function forget({ appUrl, projects }: Target, store: Store, address: string): Promise<boolean> {
  const addressOf = (entry: Entry) =>
    entry.address ?? baseUrlOf(projects.find(({ name }) => name === entry.project) ?? projects[0]) ?? appUrl;
  const names = (await forgetOrphansAt(store, address, addressOf)).map(({ user }) => `\n  ${user.username}`);
  console.log(
    names.length > 0
      ? `Removed from the ledger, but not deleted:${names.join('')}`
      : `No left-over user is recorded at ${publicUrl(address)}. "npx --no-install playwright-lanes accounts" lists them with their URLs.`,
  );
  return names.length > 0;
}

async function show({ appUrl, pool, settings }: Target, store: Store): Promise<void> {
  const claims = (await store.claims()).sort((a, b) => a.since - b.since);
  const now = await store.now();
  const held = claims.flatMap((claim) =>
    claim.holds.filter((key) => key !== RUNNING).map((key) => `${nameOf(key)}  ${describeClaim(claim, now)}`),
  );
  const awaited = claims
    .filter(({ wants }) => wants.length > 0)
    .map((claim) => `${describeWants(claim.wants)}  ${describeClaim(claim, now)}`);
  const entries = await findOrphans(store);
  const orphans = entries.map(
    ({ user, address, failedAt }) =>
      `${user.username} (${user.role})${address ? ` at ${address}` : ''}${failedAt ? ', deleting it has failed' : ''}`,
  );
  const running = claims.filter(({ holds, wants }) => holds.includes(RUNNING) && wants.length === 0);
  const name = settings.poolName ? ` (POOL_NAME ${settings.poolName})` : '';
  console.log(`${publicUrl(appUrl)}${name}\nAccounts in the pool: ${pool.length}\nTests running: ${running.length}`);
  for (const [title, lines] of Object.entries({ Held: held, Awaited: awaited, 'Left by ended runs': orphans })) {
    console.log(lines.length > 0 ? `${title}:\n  ${lines.join('\n  ')}` : `${title}: none`);
  }
  if (orphans.length > 0) console.log('Delete them now with "npx --no-install playwright-lanes accounts sweep".');
  if (entries.some(({ address, failedAt }) => address && failedAt)) {
    console.log(
      'If a URL no longer exists, give up on its users with "npx --no-install playwright-lanes accounts forget URL".',
    );
  }
}
