// What the owner of a suite does by hand, if --convert has not done it.
import { existsSync } from 'node:fs';
import { nameIn } from '../editing/project-files';
import { ENGINE } from './engine-package';
import type { Language } from './language';
import { besideConfig, fromConfig } from './locate-config';
import type { Manifest } from './manifest';
import { readConfig, SERIAL_FIRST } from './playwright-config';

export type Adoption = {
  folder: string;
  configName: string;
  manifest: Manifest;
  language: Language;
  /** The folder of the new files. */
  fixtures: string;
  /** The text of the project's files that use Playwright. */
  code: string;
};

export function editSteps({ folder, configName, fixtures, language, code }: Adoption): string[] {
  const setUp = `'${fromConfig(configName, `${fixtures}/global-setup.${language.extension}`)}'`;
  const config = readConfig(folder, configName).mentions('globalSetup')
    ? `In ${configName}, make globalSetup a list, and add this after your own:\n  ${setUp}`
    : `Add to the config in ${configName}:\n  globalSetup: ${setUp},`;
  const specs = [`In each spec that needs a user, take test from ${fixtures} instead of @playwright/test.`];
  if (/\b(test|base)\w*\.extend\b/i.test(code)) {
    specs.push(`Build your own fixtures on that test too. If one of them signs in, replace it with the option role.`);
  }
  if (/\bstorageState\b/.test(code)) {
    specs.push('Replace a storageState that holds a sign-in with role, and an empty one with signedIn: false.');
  }
  return [config, specs.join('\n')];
}

export function addressSteps({ folder, configName, manifest }: Adoption): string[] {
  const config = readConfig(folder, configName);
  if (config.mentions('baseURL')) return [];
  const isModule = /\.m[jt]s$/.test(configName) || (manifest.type === 'module' && !/\.c[jt]s$/.test(configName));
  const usesRequire = !isModule && configName.endsWith('js') && !config.mentions('import .* from');
  const load = usesRequire
    ? `const { loadSettings } = require('${ENGINE}');`
    : `import { loadSettings } from '${ENGINE}';`;
  const settings = `const settings = loadSettings(${isModule ? 'import.meta.dirname' : '__dirname'});`;
  return [
    `Add to the top of ${configName}:\n  ${load}\n  ${settings}`,
    `Set BASE_URL to your application in ${besideConfig(configName, '.env')}, and add to the config's "use":\n  baseURL: settings.baseUrl,`,
  ];
}

export function serialSteps({ folder, configName, code }: Adoption): string[] {
  const { listsSerialLate, hasSerialProject } = readConfig(folder, configName);
  if (listsSerialLate) return [`Move the project with a workers limit to the top of "projects".\n${SERIAL_FIRST}`];
  if (hasSerialProject || !/describe\s*\.serial|mode:\s*['"]serial/.test(code)) return [];
  return [
    "If you write resetUser, and the tests of a serial block use each other's data, add this to the block:\n" +
      "  test.use({ resetUser: 'per-block' });",
  ];
}

/** Git usually ignores these files, so a test that still loads one would pass here, as the old account, and fail in CI. */
export function oldStateSteps(folder: string, states: string[]): string[] {
  const names = states.filter(existsSync).map((file) => nameIn(folder, file));
  if (names.length === 0) return [];
  return [['Delete the saved sessions, so that no test can go on using the old accounts:', ...names].join('\n  ')];
}

export function workersSteps({ folder, configName }: Adoption): string[] {
  const { hasOneWorker } = readConfig(folder, configName);
  return hasOneWorker ? [`Once it passes, raise "workers: 1" in ${configName}, so that every run is parallel.`] : [];
}
