// npm run accounts [-- sweep]. package.json passes the paths of the config and the adapter first.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { PlaywrightTestConfig } from '@playwright/test';
import { findOrphans } from '../accounts/ledger';
import { readPool } from '../accounts/pool';
import { sweep, type Target } from '../accounts/sweeper';
import type { App } from '../app';
import { describeClaim, describeWants } from '../leases/describe';
import { nameOf, RUNNING } from '../leases/keys';
import { openStore } from '../leases/open-store';
import type { Store } from '../leases/store';
import { messageOf, publicUrl } from '../messages';
import { appUrlOf } from '../run-environment';
import { loadSettings } from '../settings/settings';

async function main([configFile = '', adapterFile = '', ...words]: string[]): Promise<void> {
  const command = words.join(' ');
  if (command !== '' && command !== 'sweep') throw new Error('Use "npm run accounts" or "npm run accounts -- sweep".');
  const target = await loadTarget(path.resolve(configFile), path.resolve(adapterFile));
  const store = await openStore(target.settings, target.appUrl);
  try {
    if (command === '') return await show(target, store);
    const orphans = await findOrphans(store);
    const left = await sweep(target, store, orphans);
    console.log(`Cleared ${orphans.length - left} of ${orphans.length} users left by ended runs.`);
    if (left > 0) process.exitCode = 1;
  } finally {
    await store.close();
  }
}

async function loadTarget(configFile: string, adapterFile: string): Promise<Target> {
  const settings = loadSettings(path.dirname(configFile));
  const config = await load<PlaywrightTestConfig>(configFile, 'default');
  const app = await load<App>(adapterFile, 'app');
  const projects = (config.projects ?? [{}]).map(({ name = '', use, timeout = config.timeout ?? 30_000 }) => {
    return { name, timeout, use: { ...config.use, ...use } };
  });
  const appUrl = appUrlOf(settings, projects);
  if (!appUrl) throw new Error('Set BASE_URL to the application. The demo keeps nothing after its run.');
  return { app, settings, appUrl, projects, configFile, pool: await readPool(settings, app.roles) };
}

/** A CommonJS project's exports arrive wrapped in `default`. */
async function load<Value>(file: string, name: string): Promise<Value> {
  type Exports = Record<string, Value | undefined>;
  const module = (await import(pathToFileURL(file).href)) as Exports & { default?: Exports };
  const value = module.default?.[name] ?? module[name];
  if (!value) throw new Error(`${file} must export ${name}.`);
  return value;
}

async function show({ appUrl, pool }: Target, store: Store): Promise<void> {
  const claims = (await store.claims()).sort((a, b) => a.since - b.since);
  const now = await store.now();
  const held = claims.flatMap((claim) =>
    claim.holds.filter((key) => key !== RUNNING).map((key) => `${nameOf(key)}  ${describeClaim(claim, now)}`),
  );
  const awaited = claims
    .filter(({ wants }) => wants.length > 0)
    .map((claim) => `${describeWants(claim.wants)}  ${describeClaim(claim, now)}`);
  const orphans = (await findOrphans(store)).map(
    ({ user, failedAt }) => `${user.username} (${user.role})${failedAt ? ', deleting it has failed' : ''}`,
  );
  const running = claims.filter(({ holds, wants }) => holds.includes(RUNNING) && wants.length === 0);
  console.log(`${publicUrl(appUrl)}\nAccounts in the pool: ${pool.length}\nTests running: ${running.length}`);
  for (const [title, lines] of Object.entries({ Held: held, Awaited: awaited, 'Left by ended runs': orphans })) {
    console.log(lines.length > 0 ? `${title}:\n  ${lines.join('\n  ')}` : `${title}: none`);
  }
  if (orphans.length > 0) console.log('Delete them now with "npm run accounts -- sweep".');
}

main(process.argv.slice(2)).catch((error) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
