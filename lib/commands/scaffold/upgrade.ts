// Brings a project up to this release. Every check comes before the first write.
import { changeProject } from '../editing/change-project';
import { readBytes, readText, refuseClashes } from '../editing/project-files';
import { listFiles } from '../list-files';
import { ENGINE, engineSource, vendoredFile } from './engine-package';
import { copiedFiles, firstReleaseHome, ownSources, RELEASED_PACKAGES, replacements, usesOf } from './first-release';
import { misplacedWorkflowSteps } from './github-workflow';
import { Language } from './language';
import { dependencyOf, type Manifest, manifestText, readManifest, setDependency } from './manifest';
import { readableManual } from './manual-folder';
import { numbered } from './lists';
import { formatSteps, installSteps, packageManagerOf } from './next-steps';
import { readConfig, SERIAL_FIRST } from './playwright-config';
import { ENGINE_SCRIPTS, ownManifest } from './template';

type Changes = { write: Map<string, string>; remove: string[]; report: string[]; steps: string[] };

export async function upgrade(folder: string, configName: string | undefined, from: string | undefined): Promise<void> {
  const manifest = readManifest(folder);
  const home = firstReleaseHome(folder);
  const oldSpec = dependencyOf(manifest, ENGINE);
  if (home === undefined && !oldSpec) {
    throw new Error(`${folder} does not use playwright-lanes. To add it, run this again without --upgrade.`);
  }
  const engine = engineSource(folder, from);
  if (home === undefined && engine.spec === oldSpec && engine.files.size === 0) {
    return console.log(`${folder} is up to date. Nothing was changed.`);
  }
  const nothing: Changes = { write: new Map(), remove: [], report: [], steps: [] };
  const changes = home === undefined ? nothing : replaceMachinery(folder, home, manifest, configName);
  refuseClashes(folder, [...engine.files.keys()]);
  const oldTarball = vendoredFile(oldSpec) === vendoredFile(engine.spec) ? undefined : vendoredFile(oldSpec);
  setDependency(manifest, ENGINE, engine.spec);
  const scripts = addScripts(manifest).map((name) => `Added the script "${name}".`);

  const unformatted = await changeProject(folder, {
    write: [...engine.files, ...changes.write, ['package.json', manifestText(folder, manifest)]],
    remove: [...changes.remove, ...(oldTarball && readBytes(folder, oldTarball) ? [oldTarball] : [])],
    format: [...changes.write.keys()],
  });

  const manager = await packageManagerOf(folder);
  const steps = [
    ...installSteps(folder, manifest, manager, engine.spec),
    ...formatSteps(unformatted),
    ...changes.steps,
    ...misplacedWorkflowSteps(folder),
    'Commit the changes, including the lock file.',
  ];
  const release = from ? 'the version given in --from' : `${ENGINE} ${ownManifest.version}`;
  console.log([`Upgraded ${folder} to ${release}`, ...changes.report, ...scripts].join('\n'));
  console.log(`\nNext:\n${numbered(steps)}`);
}

/** A project that has a script for each command gets those of the newer commands. Returns their names. */
function addScripts({ scripts = {} }: Manifest): string[] {
  if (scripts.culprit !== ENGINE_SCRIPTS.culprit) return [];
  const missing = (['doctor', 'open', 'scan'] as const).filter((name) => !(name in scripts));
  for (const name of missing) scripts[name] = ENGINE_SCRIPTS[name];
  return missing;
}

/** Works out how a project of release 0.1 changes, and changes `manifest` to match. */
function replaceMachinery(folder: string, home: string, manifest: Manifest, configName?: string): Changes {
  const { machinery, manual } = copiedFiles(folder, home);
  const write = new Language(folder, manifest, []).placeIn(home, replacements());
  const changed = machinery.filter(
    ({ name, isAsReleased }) => !isAsReleased && readText(folder, name) !== write.get(name),
  );
  if (changed.length > 0) {
    throw new Error(
      `Nothing was written. The upgrade replaces these files, but they have been changed:\n${list(namesOf(changed))}\n` +
        'Move your changes to files of your own, restore the original files, and run this command again.',
    );
  }
  const released = [...machinery, ...manual.filter(({ isAsReleased }) => isAsReleased)];
  const remove = namesOf(released).filter((name) => !write.has(name));

  updateScripts(manifest, home);
  const sources = ownSources(folder, namesOf(machinery));
  sources.set('package.json', Object.values(manifest.scripts ?? {}).join('\n'));
  const uses = usesOf(remove, sources);
  if (uses.length > 0) {
    throw new Error(
      `Nothing was written. The upgrade deletes files that your code still uses:\n${list(uses)}\n` +
        `Import from ${home}fixtures instead, or copy what you need into a file of your own. Then run this command again.`,
    );
  }

  const beside = ['lib', 'fixtures'].flatMap((name) => listFiles(folder, home + name));
  const kept = [
    ...beside.filter((name) => !namesOf(machinery).includes(name)).map((name) => `${name}, which is yours`),
    ...manual.filter(({ isAsReleased }) => !isAsReleased).map(({ name }) => `${name}, which has been changed`),
    ...removePackages(manifest, sources).map((name) => `the package ${name}, which your code may use`),
  ];
  const report = [
    `Deleted ${remove.length} unchanged files of release 0.1.`,
    `Replaced with short files that call the package:\n${list([...write.keys()])}`,
    ...(kept.length > 0 ? [`Kept:\n${list(kept)}`] : []),
  ];
  return { write, remove, report, steps: stepsFor(folder, remove, configName) };
}

/** Replaces the released commands wherever a script has them, and leaves the rest of each script alone. */
function updateScripts({ scripts = {} }: Manifest, home: string): void {
  const run = (tool: string, file: string) => `${tool} ${home}lib/cli/${file}`;
  const install = run('node', 'setup.mjs');
  for (const [name, script] of Object.entries(scripts)) {
    if (script.includes(ENGINE_SCRIPTS.setup)) continue;
    scripts[name] = script
      .replaceAll(install, `${install} && ${ENGINE_SCRIPTS.setup}`)
      .replaceAll(run('tsx', 'timings.ts'), ENGINE_SCRIPTS.timings)
      .replaceAll(run('tsx', 'culprit.ts'), ENGINE_SCRIPTS.culprit)
      .replace(new RegExp(`${run('tsx', 'accounts.ts')} (\\S+) (\\S+)`, 'g'), (_, config: string, adapter: string) => {
        const configOption = /^playwright\.config\./.test(config) ? '' : ` --config ${config}`;
        return (
          ENGINE_SCRIPTS.accounts + configOption + (adapter.endsWith('fixtures/app.ts') ? '' : ` --adapter ${adapter}`)
        );
      });
  }
}

/** Removes the packages that only the machinery used. Answers the names of those that stay. */
function removePackages({ devDependencies = {} }: Manifest, sources: Map<string, string>): string[] {
  const code = [...sources.values()].join('\n');
  const kept: string[] = [];
  for (const [name, range] of Object.entries(RELEASED_PACKAGES).filter(([name]) => name in devDependencies)) {
    const isUsed = new RegExp(`(^|[\\s'"=])${name}([\\s'"/]|$)`, 'm').test(code);
    if (isUsed || devDependencies[name] !== range) kept.push(name);
    else delete devDependencies[name];
  }
  return kept;
}

function stepsFor(folder: string, removed: string[], configName?: string): string[] {
  const steps: string[] = [];
  if (configName && readConfig(folder, configName).listsSerialLate) {
    steps.push(`For a faster run, move the serial project to the top of "projects" in ${configName}.\n${SERIAL_FIRST}`);
  }
  if (removed.some((name) => name.endsWith('.md') && readText(folder, 'README.md').includes(name))) {
    steps.push(`README.md links to the manual, which is now in ${readableManual(folder)}/. Update those links.`);
  }
  return steps;
}

const namesOf = (files: { name: string }[]) => files.map(({ name }) => name);
const list = (lines: string[]) => lines.map((line) => `  ${line}`).join('\n');
