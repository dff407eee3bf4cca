// Makes a new project from the template.
import path from 'node:path';
import { changeProject } from '../editing/change-project';
import { clashesIn } from '../editing/project-files';
import { ALLOW_GIT, ENGINE, engineSource, isGitUrl } from './engine-package';
import { misplacedWorkflowSteps, placeWorkflow, WORKFLOW } from './github-workflow';
import { manifestText, setDependency } from './manifest';
import { USUAL_MANUAL_FOLDER } from './manual-folder';
import { numbered } from './lists';
import { commands, usersStep } from './next-steps';
import { blankFiles, ENGINE_SCRIPTS, ownManifest, templateFiles, templateText } from './template';

const SETTINGS = ['.env.example', '.gitattributes', '.prettierrc.json'];
const CONFIGS = ['eslint.config.mjs', 'install.mjs', 'playwright.config.ts', 'tsconfig.json'];
const TOOLS = ['@eslint/js', 'eslint', 'eslint-plugin-playwright', 'prettier', 'typescript', 'typescript-eslint'];
const DEMO_PACKAGES = ['@hono/node-server', 'hono', 'tsx'];

type Edit = [file: string, text: RegExp, replacement?: string];

/** In the repository the engine is beside the template. In a project it is installed. */
const FOR_A_PROJECT: Edit[] = [
  ['eslint.config.mjs', /(?<=\n) {2}\/\/ In the playwright-lanes repository.*(?=\);\n$)/s],
  ['playwright.config.ts', /^import \{ fileURLToPath.*\n|\/\/.*\nconst lanesReporter.*\n/gm],
  ['playwright.config.ts', /lanesReporter/, "'playwright-lanes/reporter'"],
];
const WITHOUT_DEMO: Edit[] = [
  ['playwright.config.ts', /\n {2}\/\/ The demo .*(?=\}\);\n$)| \?\? process.env.LANES_DEMO_URL/gs],
  ['.env.example', / Unset, the demo.*|\n#.*\nDEMO_LATENCY_MS.*\n/g],
];

export async function create(folder: string, blank: boolean, from: string | undefined): Promise<void> {
  const engine = engineSource(folder, from);
  const files = new Map([
    ...templateFiles([...SETTINGS, ...CONFIGS, 'fixtures', 'tests/serial/seed.spec.ts']),
    ...(blank ? blankFiles(['fixtures', 'tests']) : templateFiles(['demo', 'pages', 'tests'])),
  ]);
  for (const [name, text, replacement = ''] of [...FOR_A_PROJECT, ...(blank ? WITHOUT_DEMO : [])]) {
    files.set(name, (files.get(name) ?? '').replace(text, replacement));
  }
  const [workflow, workflowText] = placeWorkflow(folder, templateText(WORKFLOW));
  files.set(workflow, workflowText);
  files.set('README.md', templateText('lib/commands/scaffold/new-project/README.md'));
  // Stored without its dot, because npm leaves a .gitignore out of a package.
  files.set('.gitignore', templateText('lib/commands/scaffold/new-project/gitignore'));
  files.set('.prettierignore', 'package-lock.json\npnpm-*.yaml\n');
  files.set('package.json', manifestText(folder, manifestFor(folder, blank, engine.spec)));
  if (isGitUrl(engine.spec)) files.set('.npmrc', `${ALLOW_GIT}\n`);

  const clashes = clashesIn(folder, [...files.keys(), ...engine.files.keys()]);
  if (clashes.length > 0) {
    throw new Error(
      `Nothing was written, because ${folder} already has: ${clashes.join(', ')}.\n` +
        `Choose a new folder, such as ${path.join(folder, 'e2e')}.`,
    );
  }
  await changeProject(folder, { write: [...files, ...engine.files] });
  const steps = [
    `Install the dependencies and a browser:\n${commands(folder, 'npm run setup')}`,
    'Copy .env.example to .env, and set BASE_URL to your application.',
    `Fill in signIn in fixtures/app.ts. For examples, see:\n  ${USUAL_MANUAL_FOLDER}/your-app.md`,
    usersStep(),
    `Check the setup, and run the first spec:\n  npm run doctor\n  npm test`,
  ];
  const outside = workflow === WORKFLOW ? [] : [`Added the workflow ${path.join(folder, workflow)}`];
  const notes = [`Created ${folder}`, ...outside, ...misplacedWorkflowSteps(folder)];
  console.log(`${notes.join('\n')}\n\nNext:\n${blank ? numbered(steps) : commands(folder, 'npm test')}`);
}

function manifestFor(folder: string, blank: boolean, engineSpec: string) {
  const pick = (texts: Record<string, string> = {}, names: string[]) =>
    Object.fromEntries(names.map((name) => [name, texts[name]]));
  const setup = `node install.mjs && ${ENGINE_SCRIPTS.setup}`;
  const packages = ['@playwright/test', '@types/node', ...TOOLS, ...(blank ? [] : DEMO_PACKAGES)];
  const folderName = path.basename(folder).toLowerCase();
  const manifest = {
    name: folderName.match(/[a-z0-9]+/g)?.join('-') ?? 'e2e',
    private: true,
    type: 'module',
    engines: ownManifest.engines,
    scripts: {
      ...ENGINE_SCRIPTS,
      setup,
      test: `${setup} && playwright test`,
      doctor: `${setup} && ${ENGINE_SCRIPTS.doctor}`,
      open: `${setup} && ${ENGINE_SCRIPTS.open}`,
      scan: `${setup} && ${ENGINE_SCRIPTS.scan}`,
      ...pick(ownManifest.scripts, ['lint', 'format', ...(blank ? [] : ['demo'])]),
      types: 'tsc',
      check: `${setup} && prettier --check . && eslint . && tsc && playwright test`,
    },
    devDependencies: pick(ownManifest.devDependencies, packages.sort()),
  };
  setDependency(manifest, ENGINE, engineSpec);
  return manifest;
}
