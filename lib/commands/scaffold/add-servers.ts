// --server-per-worker: adds the package and wraps the config. It adds no fixtures, and changes no spec.
import { firstOf } from '../../errors/messages';
import { changeProject } from '../editing/change-project';
import { checkoutOf, refuseUncommitted } from '../editing/git';
import { listSources, readText, refuseClashes } from '../editing/project-files';
import { ENGINE, engineSource } from './engine-package';
import { dependencyOf, manifestText, readManifest, setDependency } from './manifest';
import { readableManual } from './manual-folder';
import { commandsFor, formatSteps, installSteps, numbered, packageManagerOf, section } from './next-steps';
import { readConfig } from './playwright-config';
import { wrapConfig } from './wrap-config';

const MOST_LINES = 15;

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
  const oldPort = new RegExp(`(localhost:|127\\.0\\.0\\.1:|port\\W{1,4}|-p )(${wrapped.ports.join('|')})\\b`, 'i');
  const places = [...listSources(folder), 'package.json', '.env'].flatMap((name) =>
    readText(folder, name)
      .split('\n')
      .flatMap((line, at) => (oldPort.test(line) && !/^\s*(\/\/|#|\*)/.test(line) ? `${name}:${at + 1}` : [])),
  );
  const steps = [
    ...(installed ? [`If ${ENGINE} here is too old to have serverPerWorker, run this command with --upgrade.`] : []),
    ...installSteps(folder, manifest, manager, engine.spec),
    ...formatSteps(unformatted),
    `Tell the application where its data is, or all servers will share it. In ${configName}, add to "env":\n` +
      '  for files or SQLite, such as:  DATA_DIR: folder\n' +
      '  for a database, such as:       DATABASE_URL: `postgres://localhost/${id}`\n' +
      `Take folder or id from beside port. A database also needs seed, copyData and removeData:\n  ${page}`,
    wrapped.hadWebServer
      ? 'If the command also builds or migrates, move those parts to the options "build" and "seed", which run once.'
      : 'The config had no webServer. Replace "npm start" with the command that starts the application.',
    section(
      'These lines have the old port. The application must listen on PORT, and tests must use baseURL:',
      firstOf(places, MOST_LINES),
    ),
    `Check the servers:${line(`${ENGINE} doctor`)}`,
    `Run the suite:${line('playwright test --workers=3')}`,
    config.hasOneWorker ? `Once it passes, raise "workers" in ${configName}, so that every run is parallel.` : '',
  ];
  const heading = `Gave each worker its own server in ${folder}`;
  const changed = section('Changed:', [configName, 'package.json', ...engine.files.keys()]);
  console.log([heading, changed, `Next:\n${numbered(steps.filter(Boolean))}`].join('\n\n'));
}
