// Puts files in the project's style with its own tools, so that its checks pass as before.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type * as Eslint from 'eslint';
import type * as Prettier from 'prettier';
import { passOver } from '../../errors/debug-log';
import { repositoryOf } from './git';
import { readText, requireFrom } from './project-files';

type Formatter = (file: string, text: string) => Promise<string> | string;

const TOOLS = [
  { name: 'ESLint', config: /^(eslint\.config\.|\.eslintrc)/, load: eslint },
  { name: 'Biome', config: /^\.?biome\.jsonc?$/, load: biome },
  { name: 'Prettier', config: /^(\.prettierrc|prettier\.config\.)/, load: prettier },
];

/**
 * The texts that the tools make of written files. `originals` has the earlier text of those that are not new: a tool that
 * would have changed that text leaves the file alone. `failed` has the tools that have a config, but could not run.
 */
export async function formatted(folder: string, names: string[], originals: Map<string, string>) {
  const texts = new Map<string, string>();
  const failed: string[] = [];
  if (names.length === 0) return { texts, failed };
  const configs = namesUpFrom(folder);
  const configured = TOOLS.filter(({ config }) => configs.some((name) => config.test(name)));
  // Prettier needs no config. Beside Biome it is likely to have come with another package.
  const usesBiome = configured.some(({ load }) => load === biome);
  const tools = TOOLS.filter((tool) => configured.includes(tool) || (tool.load === prettier && !usesBiome));
  for (const tool of tools) {
    try {
      const format = tool.load(folder);
      for (const name of names) {
        const [file, original] = [path.resolve(folder, name), originals.get(name)];
        const text = texts.get(name) ?? readText(folder, name);
        const tidy = await format(file, text);
        if (tidy !== text && (original === undefined || (await format(file, original)) === original))
          texts.set(name, tidy);
      }
    } catch (error) {
      passOver(`running ${tool.name}`, error);
      if (configured.includes(tool)) failed.push(tool.name);
    }
  }
  return { texts, failed };
}

function eslint(folder: string): Formatter {
  const { ESLint } = requireFrom(folder, 'eslint') as typeof Eslint;
  // The engine is not installed yet, so a rule that uses types would see `any`.
  const fix = ({ ruleId }: Eslint.Linter.LintMessage) => !ruleId?.startsWith('@typescript-eslint/');
  const linter = new ESLint({ cwd: folder, fix });
  return async (filePath, text) => (await linter.lintText(text, { filePath })).at(0)?.output ?? text;
}

function biome(folder: string): Formatter {
  const command = createRequire(path.join(folder, 'package.json')).resolve('@biomejs/biome/bin/biome');
  return (file, input) => {
    // Unlike `format`, `check` also sorts the imports.
    const args = [command, 'check', '--write', '--linter-enabled=false', `--stdin-file-path=${file}`];
    const options = { cwd: folder, input, encoding: 'utf8', maxBuffer: Infinity } as const;
    const { stdout, signal } = spawnSync(process.execPath, args, options);
    // Ctrl-C reaches it too, and may cut its text short.
    if (!stdout || signal) throw new Error('Biome gave no text.');
    return stdout;
  };
}

function prettier(folder: string): Formatter {
  const tool = requireFrom(folder, 'prettier') as typeof Prettier;
  return async (filepath, text) => {
    const options = await tool.resolveConfig(filepath, { editorconfig: true });
    return tool.format(text, { ...options, filepath });
  };
}

/** The names in the folder, and in those above it as far as the root of its repository. */
function namesUpFrom(folder: string): string[] {
  const root = repositoryOf(folder) ?? folder;
  const above = path.relative(root, folder).split(path.sep).filter(Boolean);
  return [folder, ...above.map((_, depth) => path.join(root, ...above.slice(0, depth)))].flatMap((one) =>
    readdirSync(one),
  );
}
