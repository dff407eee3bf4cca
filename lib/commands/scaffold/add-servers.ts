// --server-per-worker: adds the package and wraps the config. It adds no fixtures, and changes no spec.
import { changeProject } from '../editing/change-project';
import { checkoutOf, refuseUncommitted } from '../editing/git';
import { refuseClashes } from '../editing/project-files';
import { ENGINE, engineSource } from './engine-package';
import { dependencyOf, manifestText, readManifest, setDependency } from './manifest';
import { readableManual } from './manual-folder';
import { numbered, section } from './lists';
import { commandsFor, formatSteps, installSteps, packageManagerOf } from './next-steps';
import { readConfig } from './playwright-config';
import { serverSteps } from './server-steps';
import { wrapConfig } from './wrap-config';

export async function addServers(folder: string, configName: string, from: string | undefined): Promise<void> {
  const manifest = readManifest(folder);
  const page = `${readableManual(folder)}/servers.md`;
  const config = readConfig(folder, configName);
  if (config.mentions('serverPerWorker')) throw new Error(`${configName} already uses serverPerWorker.`);
  const wrapped = wrapConfig(folder, configName);
  if (!wrapped) {
    throw new Error(
      `Nothing was written. ${configName} does not spell out one local baseURL or webServer, such as http://localhost:3000. ` +
        `Write it out and run this command again, or wrap the config by hand:\n  ${page}`,
    );
  }
  const installed = dependencyOf(manifest, ENGINE);
  const engine = installed ? { spec: installed, files: new Map<string, Uint8Array>() } : engineSource(folder, from);
  refuseClashes(folder, [...engine.files.keys()]);
  refuseUncommitted(checkoutOf(folder), [configName, 'package.json']);
  setDependency(manifest, ENGINE, engine.spec);
  const unformatted = await changeProject(folder, {
    write: [...engine.files, [configName, wrapped.text], ['package.json', manifestText(folder, manifest)]],
    format: [configName],
  });

  const manager = await packageManagerOf(folder);
  const line = commandsFor(manager, folder, configName);
  const steps = [
    ...(installed ? [`If ${ENGINE} here is too old to have serverPerWorker, run this command with --upgrade.`] : []),
    ...installSteps(folder, manifest, manager, engine.spec),
    ...formatSteps(unformatted),
    ...serverSteps(folder, configName, wrapped, page),
    `Check the servers:${line(`${ENGINE} doctor`)}`,
    `Run the suite:${line('playwright test --workers=3')}`,
    config.hasOneWorker ? `Once it passes, raise "workers" in ${configName}, so that every run is parallel.` : '',
  ];
  const heading = `Wrapped ${configName} in serverPerWorker. The servers are apart only once you have done the steps below.`;
  const added = [...engine.files.keys()].map((name) => `${name} (the package, which is in no registry, so commit it)`);
  const changed = section('Changed:', [configName, 'package.json', ...added]);
  console.log([heading, changed, `Next:\n${numbered(steps.filter(Boolean))}`].join('\n\n'));
}
