// Adds the fixtures to a project that already has Playwright tests. With --convert, it also edits the config and specs.
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { firstOf } from '../../errors/messages';
import { formatFiles } from '../editing/formatters';
import { type Checkout, checkoutOf } from '../editing/git';
import { deleteFiles, listSources, readText, refuseClashes, writeFiles } from '../editing/project-files';
import { adoptedFiles, fixtureClashes } from './adopted-files';
import { addressSteps, type Adoption, editSteps, oldStateSteps, serialSteps, workersSteps } from './adoption-steps';
import { convert, type Suite } from './convert/convert';
import { review } from './convert/review';
import { ENGINE, engineSource } from './engine-package';
import { firstReleaseHome } from './first-release';
import { Language } from './language';
import { dependencyOf, manifestText, readManifest, setDependency } from './manifest';
import { readableManual } from './manual-folder';
import { formatSteps, ignoreSteps, installSteps, numbered, packageManagerOf, USERS_STEP } from './next-steps';

const MOST_NAMES = 20;

export async function adopt(folder: string, configName: string, from: string | undefined, converts: boolean) {
  const manifest = readManifest(folder);
  if (dependencyOf(manifest, ENGINE) || firstReleaseHome(folder) !== undefined) {
    const remedy = converts
      ? '--convert cannot tell what you have converted already. Undo the adoption first, or follow from-auth-setup.md.'
      : 'Add --upgrade to upgrade it to this release.';
    throw new Error(`${folder} already uses playwright-lanes. ${remedy}`);
  }
  const checkout = checkoutOf(folder);
  const inGit = checkout && new Set([...checkout.tracked, ...checkout.uncommitted]);
  const names = listSources(folder).filter((name) => name === configName || (inGit?.has(name) ?? true));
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
    globalSetup: `${fixtures}/global-setup.${language.extension}`,
    fixturesFrom: (name) => language.specifier(name, `${fixtures}/index`),
  };
  const code = testCode.map((name) => readText(folder, name)).join('\n');
  const adoption: Adoption = { folder, configName, manifest, language, fixtures, code };

  const conversion = converts ? convert(suite) : undefined;
  const { changed = new Map<string, string>(), deleted = [] } = conversion ?? {};
  const files = adoptedFiles(folder, home, language, conversion);
  const engine = engineSource(folder, from);
  refuseClashes(folder, [...files.keys(), ...engine.files.keys()]);
  const originals = new Map(
    [...changed.keys(), ...deleted, 'package.json'].map((name) => [name, readText(folder, name)]),
  );
  const notes = [
    ...clashes.map((name) => `${name} exists, so the new files are in lanes/fixtures/.`),
    ...(conversion ? protect(originals, checkout) : []),
  ];

  const manager = await packageManagerOf(folder);
  setDependency(manifest, ENGINE, engine.spec);
  writeFiles(
    folder,
    new Map([...files, ...engine.files, ...changed, ['package.json', manifestText(folder, manifest)]]),
  );
  deleteFiles(folder, deleted);
  const unformatted = await formatFiles(folder, [...files.keys(), ...changed.keys()], originals);

  const adapter = `${fixtures}/app.${language.extension}`;
  const page = /\bstorageState\b/.test(code) && !conversion ? 'from-auth-setup.md' : 'your-app.md';
  const guide = conversion?.guide.length ? ' It has your old steps as a guide.' : '';
  const steps = [
    ...installSteps(folder, manifest, manager, engine.spec),
    ...formatSteps(unformatted),
    ...(conversion ? [] : editSteps(adoption)),
    ...addressSteps(adoption),
    `Fill in signIn in ${adapter}.${guide} For examples, see:\n  ${readableManual(folder)}/${page}`,
    USERS_STEP,
    ...ignoreSteps(folder),
    ...serialSteps(adoption),
    ...oldStateSteps(folder, conversion?.oldStates ?? []),
    `Check the setup:\n  ${manager.exec} ${ENGINE} doctor`,
    `Run the suite:\n  ${manager.exec} playwright test --workers=3`,
    `If tests fail only side by side, find and lock them:\n  ${manager.exec} ${ENGINE} scan --fix`,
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

const EXTRAS = `Warning: the old set-up did more than sign in. signIn may now never run, because sessions are reused, and a
run may need no user. Move these steps to createUser, to resetUser, or to a seed. The lines are those before this change:`;

/** Git can bring back what a conversion changes. Without Git, a copy does. Returns what there is to say about it. */
export function protect(originals: Map<string, string>, checkout: Checkout | undefined): string[] {
  if (!checkout) {
    const copy = mkdtempSync(path.join(tmpdir(), 'before-lanes-'));
    writeFiles(copy, originals);
    return [`The project is not in Git, so the files as they were have been copied to ${copy}`];
  }
  const isCommitted = (name: string) => checkout.tracked.includes(name) && !checkout.uncommitted.includes(name);
  const unsaved = [...originals.keys()].filter((name) => !isCommitted(name));
  if (unsaved.length === 0) return [];
  const heading = 'Nothing was written. This command edits these files, and they have changes that are not committed:';
  throw new Error(`${section(heading, unsaved)}\nCommit or stash the changes, and run this command again.`);
}

export function section(heading: string, items: string[]): string {
  return items.length > 0 ? [heading, ...items.map((item) => item.replace(/^/gm, '  '))].join('\n') : '';
}
