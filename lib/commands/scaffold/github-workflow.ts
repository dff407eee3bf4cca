// A new project's workflow. GitHub looks for it only at the root of the repository.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { repositoryOf } from '../editing/git';
import { nameIn } from '../editing/project-files';

export const WORKFLOW = '.github/workflows/playwright.yml';

/** An action would read other characters in a path as a pattern or an expression. */
const PLAIN_PATH = /^[\p{L}\p{N}_][\p{L}\p{N}_ ./@+-]*$/u;

/** The workflow's name, relative to the project, and its text. */
export function placeWorkflow(folder: string, text: string): [name: string, text: string] {
  const root = repositoryOf(folder) ?? folder;
  const subfolder = nameIn(root, folder);
  if (!PLAIN_PATH.test(subfolder)) return [WORKFLOW, text];

  let name = WORKFLOW;
  for (let number = 2; existsSync(path.join(root, name)); number++) name = WORKFLOW.replace('.yml', `-${number}.yml`);
  const inside = (file: string) => `'${path.posix.join(subfolder, file)}'`;
  // Only commands start in the working directory. The paths of actions start at the root.
  const moved = text
    .replace(/(?<=^name: ).*/m, (title) => (name === WORKFLOW ? title : `${title} in ${subfolder}`))
    .replace(/^jobs:/m, `defaults:\n  run:\n    working-directory: ${inside('.')}\n\n$&`)
    .replace(/(?<=^ +path: ).*/gm, inside)
    .replace(/^( +)cache: npm$/gm, `$&\n$1cache-dependency-path: ${inside('package-lock.json')}`);
  return [nameIn(folder, path.join(root, name)), moved];
}

/** For a project that has its workflow where GitHub does not look. */
export function misplacedWorkflowSteps(folder: string): string[] {
  const root = repositoryOf(folder) ?? folder;
  if (root === folder || !existsSync(path.join(folder, WORKFLOW))) return [];
  return [
    `GitHub does not run ${WORKFLOW} from this folder. Move it to the root of the repository.\n` +
      'Then set its working-directory, and put this folder before each path.',
  ];
}
