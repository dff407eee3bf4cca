#!/usr/bin/env node
// create-playwright-lanes DIR [--blank]. It copies this package's own files, and needs nothing but Node.
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

/** @typedef {Map<string, string | Buffer>} Files Contents by path. */
/** @typedef {Record<string, string>} Texts */
/** @typedef {{ type?: string, engines?: Texts, scripts?: Texts, dependencies?: Texts, devDependencies?: Texts }} Manifest */

const USAGE = `Usage: create-playwright-lanes DIR [--blank]
  A new or empty DIR gets the template with its demo, or with --blank without it.
  A DIR with a playwright.config gets the machinery added, and nothing in it is overwritten.`;
const TEMPLATE = fileURLToPath(new URL('../..', import.meta.url));
const MACHINERY = {
  scripts: ['setup', 'test', 'accounts', 'timings', 'culprit'],
  packages: [
    '@playwright/test',
    '@types/node',
    'csv-parse',
    'dotenv',
    'fflate',
    'fs-native-extensions',
    'read-excel-file',
    'redis',
    'tsx',
  ],
};
const CHECKS = {
  scripts: ['lint', 'format', 'types'],
  packages: ['@eslint/js', 'eslint', 'eslint-plugin-playwright', 'prettier', 'typescript', 'typescript-eslint'],
};
const DEMO = { scripts: ['demo'], packages: ['@hono/node-server', 'hono'] };
const template = parseManifest(text('package.json'));

/** @param {string} folder @param {boolean} blank */
function create(folder, blank) {
  const files = read(['lib', 'fixtures', 'docs', '.github', '.env.example', '.gitattributes', '.prettierignore']);
  read(['.prettierrc.json', 'eslint.config.mjs', 'tsconfig.json', 'playwright.config.ts'], files);
  files.set('README.md', text('dev/scaffold/project-readme.md')).set('lib/LICENSE', text('LICENSE'));
  // npm renames this file when it unpacks a package.
  files.set('.gitignore', text(existsSync(path.join(TEMPLATE, '.gitignore')) ? '.gitignore' : '.npmignore'));
  if (blank) withoutDemo(files);
  else read(['demo', 'pages', 'tests'], files);

  const parts = blank ? [MACHINERY, CHECKS] : [MACHINERY, CHECKS, DEMO];
  const check = 'npm run setup && npm run lint && npm run types && playwright test';
  const manifest = {
    name:
      path
        .basename(folder)
        .toLowerCase()
        .replace(/[^a-z0-9]+/g, '-')
        .replace(/^-|-$/g, '') || 'e2e',
    private: true,
    type: 'module',
    engines: template.engines,
    scripts: {
      ...pick(
        template.scripts,
        parts.flatMap((part) => part.scripts),
      ),
      check,
    },
    devDependencies: pick(template.devDependencies, parts.flatMap((part) => part.packages).sort()),
  };
  files.set('package.json', `${JSON.stringify(manifest, null, 2)}\n`);

  const clashes = clashesIn(folder, files);
  if (clashes.length > 0) {
    throw new Error(
      `Nothing was written, since ${folder} already has: ${clashes.join(', ')}.\nName a new folder, such as ${path.join(folder, 'e2e')}.`,
    );
  }
  write(folder, files);
  const fillIn = blank ? 'Follow docs/your-app.md to fill in .env and fixtures/app.ts. Then' : 'Next';
  console.log(`Created ${folder}\n\n${fillIn}:\n${commands(folder, 'npm test')}`);
}

/** @param {string} folder @param {string} configName */
function adopt(folder, configName) {
  const manifestFile = path.join(folder, 'package.json');
  if (!existsSync(manifestFile)) throw new Error(`${folder} has no package.json. Run "npm init -y" there first.`);
  const original = readFileSync(manifestFile, 'utf8');
  const manifest = parseManifest(original);
  if (['lib', 'lanes/lib'].some((lib) => existsSync(path.join(folder, lib, 'lane/lane.ts')))) {
    throw new Error(`${folder} already has the machinery. docs/reference.md says how to upgrade it.`);
  }

  const machinery = withoutDemo(read(['lib', 'fixtures']));
  machinery.delete('tests/parallel/first.spec.ts');
  machinery.set('lib/LICENSE', text('LICENSE'));
  for (const [name, content] of read(['docs'])) machinery.set(name.replace('docs/', 'docs/lanes/'), content);
  // The files import each other, so if one cannot have its place they all move. A fixtures.ts would hide fixtures/.
  const clashes = clashesIn(folder, new Map([...machinery, ['fixtures.ts', ''], ['fixtures.js', '']]));
  const home = clashes.length > 0 ? 'lanes/' : '';
  const files = new Map([...machinery].map(([name, content]) => [home + name, content]));
  const inTheWay = clashesIn(folder, files);
  if (inTheWay.length > 0) throw new Error(`Nothing was written. Move these away first: ${inTheWay.join(', ')}.`);
  const notes = clashes.map((name) => `${name} exists and was kept, so all our files went into lanes/.`);
  const example = ['.env.example', '.env.lanes.example'].find((name) => !existsSync(path.join(folder, name)));
  if (example) files.set(example, withoutDemo(read(['.env.example'])).get('.env.example') ?? '');
  if (example !== '.env.example')
    notes.push('.env.example exists and was kept. See .env.lanes.example for our settings.');

  for (const [name, ours] of Object.entries(pick(template.scripts, MACHINERY.scripts))) {
    const script = ours.replace(/ (?=lib\/|fixtures\/)/g, ` ${home}`).replace('playwright.config.ts', configName);
    const theirs = ((manifest.scripts ??= {})[name] ??= script);
    if (theirs !== script) notes.push(`The script "${name}" exists and was kept. Ours is: ${script}`);
  }
  for (const [name, ours] of Object.entries(pick(template.devDependencies, MACHINERY.packages))) {
    const theirs = manifest.dependencies?.[name] ?? ((manifest.devDependencies ??= {})[name] ??= ours);
    if (theirs !== ours) notes.push(`${name} stays at ${theirs}. The machinery needs ${ours}.`);
  }
  write(folder, files);
  writeFileSync(manifestFile, `${JSON.stringify(manifest, null, /^[ \t]+/m.exec(original)?.[0] ?? 2)}\n`);

  const isModule = /\.m[jt]s$/.test(configName) || (manifest.type === 'module' && !/\.c[jt]s$/.test(configName));
  const settings = `'./${home}lib/settings/settings'`;
  const usesRequire = !isModule && configName.endsWith('js');
  console.log(`Added the machinery to ${folder}${notes.map((note) => `\n  Clash: ${note}`).join('')}

Add to the top of ${configName}:
  ${usesRequire ? `const { loadSettings } = require(${settings});` : `import { loadSettings } from ${settings};`}
  const settings = loadSettings(${isModule ? 'import.meta.dirname' : '__dirname'});

Add to the config itself, beside your own entries (globalSetup takes a list):
  globalSetup: ['./${home}fixtures/global-setup.ts'],
  use: { baseURL: settings.baseUrl }, // unless you set baseURL already

For ordered suites, give their project:
  workers: settings.serialWorkers, use: { resetUser: 'per-block' }

Specs import { test } from ${home}fixtures. To keep your own fixtures too, use mergeTests(test, yourTest).
Have git ignore .env and any pool file. Follow ${home}docs/lanes/your-app.md to fill in ${home}fixtures/app.ts.

Next:
${commands(folder, 'npm install', 'npx playwright test')}`);
}

/** @param {Files} files */
function withoutDemo(files) {
  for (const [name, content] of read(['dev/scaffold/blank']))
    files.set(name.replace('dev/scaffold/blank/', ''), content);
  /** @type {[string, RegExp][]} */
  const cuts = [
    ['playwright.config.ts', /\n {2}\/\/ The demo .*(?=\}\);\n$)| \?\? process.env.LANES_DEMO_URL/gs],
    ['.env.example', / Unset, the demo.*|\n#.*\nDEMO_LATENCY_MS.*\n/g],
  ];
  for (const [name, cut] of cuts) if (files.has(name)) files.set(name, text(name).replace(cut, ''));
  return files;
}

/** @param {string[]} names Files and folders of the template. @param {Files} files */
function read(names, files = new Map()) {
  for (const name of names) {
    const file = path.join(TEMPLATE, name);
    if (statSync(file).isFile()) files.set(name, readFileSync(file));
    else
      read(
        readdirSync(file).map((child) => `${name}/${child}`),
        files,
      );
  }
  return files;
}

/** @param {string} name */
function text(name) {
  return readFileSync(path.join(TEMPLATE, name), 'utf8');
}

/** What is in the way: one of the files, or a file where a folder must go. @param {string} folder @param {Files} files */
function clashesIn(folder, files) {
  const folders = new Set(
    [...files.keys()].flatMap((name) => [...name.matchAll(/\//g)].map(({ index }) => name.slice(0, index))),
  );
  const exists = (/** @type {string} */ name) => existsSync(path.join(folder, name));
  return [
    ...[...folders].filter((name) => exists(name) && statSync(path.join(folder, name)).isFile()),
    ...[...files.keys()].filter(exists),
  ];
}

/** @param {string} folder @param {Files} files */
function write(folder, files) {
  for (const [name, content] of files) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), content, { flag: 'wx' });
  }
}

/** @param {string} json @returns {Manifest} */
function parseManifest(json) {
  try {
    /** @type {unknown} */
    const manifest = JSON.parse(json.trimStart());
    return /** @type {Manifest} */ (manifest);
  } catch (error) {
    throw new Error(`Nothing was written. Mend package.json first: ${String(error)}`, { cause: error });
  }
}

/** @param {Texts | undefined} texts @param {string[]} names @returns {Texts} */
function pick(texts = {}, names) {
  return Object.fromEntries(names.map((name) => [name, texts[name]]));
}

/** @param {string} folder @param {string[]} lines */
function commands(folder, ...lines) {
  const relative = path.relative('.', folder);
  const quoted = process.platform === 'win32' ? `"${relative}"` : `'${relative.replaceAll("'", `'\\''`)}'`;
  const cd = relative ? [`cd ${/^[\w./][\w./-]*$/.test(relative) ? relative : quoted}`] : [];
  return [...cd, ...lines].map((line) => `  ${line}`).join('\n');
}

function main() {
  const options = /** @type {const} */ ({ blank: { type: 'boolean' }, help: { type: 'boolean', short: 'h' } });
  const { values, positionals } = parseArgs({ options, allowPositionals: true, strict: false });
  if (values.help) return console.log(USAGE);
  if (positionals.length !== 1 || Object.keys(values).some((name) => name !== 'blank')) throw new Error(USAGE);
  const folder = path.resolve(positionals[0]);
  const config =
    existsSync(folder) && readdirSync(folder).find((name) => /^playwright\.config\.[cm]?[jt]s$/.test(name));
  return config ? adopt(folder, config) : create(folder, Boolean(values.blank));
}

try {
  main();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
