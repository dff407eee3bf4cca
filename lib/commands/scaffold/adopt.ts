// Adds the fixtures to a project that already has Playwright tests. With --convert, it also edits the config and specs.
import { firstOf } from '../../errors/messages';
import { changeProject } from '../editing/change-project';
import { checkoutOf, refuseUncommitted } from '../editing/git';
import { listSources, readText, refuseClashes } from '../editing/project-files';
import { adoptedFiles, fixtureClashes } from './adopted-files';
import { addressSteps, type Adoption, editSteps, oldStateSteps, serialSteps, workersSteps } from './adoption-steps';
import { convert, type Suite } from './convert/convert';
import { refuseResets } from './convert/resets';
import { review } from './convert/review';
import { ENGINE, engineSource } from './engine-package';
import { firstReleaseHome } from './first-release';
import { Language } from './language';
import { fromConfig } from './locate-config';
import { dependencyOf, manifestText, readManifest, setDependency } from './manifest';
import { readableManual } from './manual-folder';
import { numbered, section } from './lists';
import { commandsFor, formatSteps, ignoreSteps, installSteps, packageManagerOf, usersStep } from './next-steps';

const MOST_NAMES = 20;

type Options = { from?: string; convert?: boolean; force?: boolean };

export async function adopt(folder: string, configName: string, { from, convert: converts, force }: Options) {
  const manifest = readManifest(folder);
  if (dependencyOf(manifest, ENGINE) || firstReleaseHome(folder) !== undefined) {
    const remedy = converts
      ? '--convert cannot tell what you have converted already. Undo the adoption first, or follow from-auth-setup.md.'
      : 'Add --upgrade to upgrade it to this release.';
    throw new Error(`${folder} already uses playwright-lanes. ${remedy}`);
  }
  const checkout = checkoutOf(folder);
  const inGit = checkout && new Set([...checkout.tracked, ...checkout.uncommitted]);
  const names = [...new Set([...listSources(folder).filter((name) => inGit?.has(name) ?? true), configName])];
  const isTestCode = (name: string) => /playwright\/test|\btest\.describe\b/.test(readText(folder, name));
  const testCode = names.filter((name) => /\.[cm]?[jt]sx?$/.test(name) && isTestCode(name));
  const usesPlaywright = testCode.filter((name) => readText(folder, name).includes('playwright/test'));
  const language = new Language(folder, manifest, [...usesPlaywright, configName]);
  // The files import each other, so if one cannot have its place they all move.
  const clashes = fixtureClashes(folder, language);
  const home = clashes.length > 0 ? 'lanes/' : '';
  const fixtures = `${home}fixtures`;
  const suite: Suite = {
    folder,
    configName,
    names,
    tracked: checkout?.tracked ?? [],
    globalSetup: fromConfig(configName, `${fixtures}/global-setup.${language.extension}`),
    fixturesFrom: (name) => language.specifier(name, `${fixtures}/index`),
  };
  const code = testCode.map((name) => readText(folder, name)).join('\n');
  const adoption: Adoption = { folder, configName, manifest, language, fixtures, code };

  if (converts && !force) refuseResets(suite, `${readableManual(folder)}/servers.md`);
  const conversion = converts ? convert(suite) : undefined;
  const { changed = new Map<string, string>(), deleted = [] } = conversion ?? {};
  const files = adoptedFiles(folder, home, language, conversion);
  const engine = engineSource(folder, from);
  refuseClashes(folder, [...files.keys(), ...engine.files.keys()]);
  if (conversion) refuseUncommitted(checkout, [...changed.keys(), ...deleted, 'package.json']);
  const notes = clashes.map((name) => `${name} exists, so the new files are in lanes/fixtures/.`);

  const manager = await packageManagerOf(folder);
  const line = commandsFor(manager, folder, configName);
  setDependency(manifest, ENGINE, engine.spec);
  const unformatted = await changeProject(folder, {
    write: [...files, ...engine.files, ...changed, ['package.json', manifestText(folder, manifest)]],
    remove: deleted,
    format: [...files.keys(), ...changed.keys()],
  });

  const adapter = `${fixtures}/app.${language.extension}`;
  const page = /\bstorageState\b/.test(code) && !conversion ? 'from-auth-setup.md' : 'your-app.md';
  const guide = conversion?.guide.length ? ' It has your old steps as a guide.' : '';
  const steps = [
    ...installSteps(folder, manifest, manager, engine.spec),
    ...formatSteps(unformatted),
    ...(conversion ? [] : editSteps(adoption)),
    ...addressSteps(adoption),
    `Fill in signIn in ${adapter}.${guide} For examples, see:\n  ${readableManual(folder)}/${page}`,
    usersStep(configName),
    ...(conversion?.roles.length ? [OLD_DATA] : []),
    ...ignoreSteps(folder, configName),
    ...serialSteps(adoption),
    ...oldStateSteps(folder, conversion?.oldStates ?? []),
    `Check the setup:${line(`${ENGINE} doctor`)}`,
    `Run the suite:${line('playwright test --workers=3')}`,
    `If tests fail only side by side, find and lock them:${line(`${ENGINE} scan --fix`)}`,
    ...workersSteps(adoption),
  ];
  const sections = [
    [`${conversion ? 'Converted' : `Added ${ENGINE} to`} ${folder}`, ...notes].join('\n'),
    section('Added:', [...files.keys(), ...engine.files.keys(), `the dependency ${ENGINE}, in package.json`]),
    section('Changed:', firstOf([...changed.keys()], MOST_NAMES)),
    section('Removed:', [...deleted, ...(conversion?.removedProjects ?? []).map((name) => `the project "${name}"`)]),
    section(EXTRAS, conversion?.extras ?? []),
    section('Left to you:', conversion ? review(suite, conversion) : []),
    `Next:\n${numbered(steps)}`,
  ];
  console.log(sections.filter(Boolean).join('\n\n'));
}

const OLD_DATA =
  'If tests rely on data that belongs to the old account, give each user that data in resetUser or createUser.';

const EXTRAS = `Warning: the old set-up did more than sign in. signIn may now never run, because sessions are reused, and a
run may need no user. Move these steps to createUser, to resetUser, or to a seed. The lines are those before this change:`;
