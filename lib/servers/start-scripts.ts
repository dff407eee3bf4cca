// What a server's command runs, as far as the scripts in package.json files show. Nothing is run to find out.
import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { passOver } from '../errors/debug-log';
import { namesIn, readIfThere } from '../state/files';

/** `name` can start a sentence, as in `The script "predev"`. */
export type Script = { name: string; text: string };
type Assignment = { by: string; name: string; value: string };
type Manifest = { name?: string; scripts?: Record<string, string> };

const CALL = /(?:\bcd ([^\s&]+)\s*&&\s*(?:\w+=\S*\s+)*)?\b(?:npm|pnpm|yarn|bun)[ :]([^&|;"'\n]*)/g;
const OTHER_PACKAGE = /(?:^|\s)(?:-[wCF]|--(?:workspace|prefix|dir|cwd|filter)|workspace)[ =](\S+)/;
/** What follows `-e` is set inside a container. */
const ASSIGNMENT = /(?<=^|[\s"'(])(?<!-e |--env )([A-Z_][A-Z\d_]*)=("[^"]*"|'[^']*'|[^\s"']*)/g;

/** The command, and then each script that it runs, with those that run before them. */
export function scriptsOf(command: string, folder: string): Script[] {
  const found = new Map<string, Script>([['', { name: 'The command', text: command }]]);
  const follow = (text: string, from: string) => {
    for (const [, changedTo, words] of text.matchAll(CALL)) {
      const [own] = words.split(' -- ');
      const home = packageFolder(path.resolve(from, changedTo || '.'), OTHER_PACKAGE.exec(own)?.[1]);
      const plainWords = own.replace(OTHER_PACKAGE, '').split(' ');
      const called = plainWords.find((word) => /^\w/.test(word) && word !== 'run');
      if (home === undefined || called === undefined) continue;
      const { scripts } = manifestIn(home);
      const where = path.relative(folder, home);
      for (const name of [`pre${called}`, called]) {
        const script = scripts?.[name];
        if (typeof script !== 'string' || found.has(`${home} ${name}`)) continue;
        found.set(`${home} ${name}`, { name: `The script "${name}"${where && ` in ${where}`}`, text: script });
        follow(script, home);
      }
    }
  };
  follow(command, folder);
  return [...found.values()];
}

/** What an entry of `webServer` sets for itself: in its `env`, or as in `DB_PATH=test.db node server.js`. */
export function assignmentsIn(scripts: Script[], env: Record<string, unknown>): Assignment[] {
  const inScripts = scripts.flatMap(({ name: by, text }) =>
    [...text.matchAll(ASSIGNMENT)].map(([, name, value]) => ({ by, name, value: value.replace(/^["']|["']$/g, '') })),
  );
  // A config that is not type-checked may give a number.
  const inEnv = Object.entries(env).map(([name, value]) => ({
    by: 'The "env" of webServer',
    name,
    value: String(value),
  }));
  return [...inEnv, ...inScripts];
}

/** A workspace is given by its folder or by its name. */
function packageFolder(root: string, wanted: string | undefined): string | undefined {
  if (wanted === undefined) return root;
  const given = path.resolve(root, wanted);
  if (manifestIn(given).scripts) return given;
  const usualPlaces = ['.', 'apps', 'packages']
    .map((parent) => path.join(root, parent))
    .filter((parent) => existsSync(parent) && statSync(parent).isDirectory())
    .flatMap((parent) => namesIn(parent).map((name) => path.join(parent, name)));
  return usualPlaces.find((one) => manifestIn(one).name === wanted);
}

function manifestIn(folder: string): Manifest {
  try {
    return { ...(JSON.parse(readIfThere(path.join(folder, 'package.json')) ?? '{}') as Manifest) };
  } catch (error) {
    passOver(`reading the package.json in ${folder}`, error);
    return {};
  }
}
